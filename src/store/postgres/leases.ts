import { randomUUID } from 'node:crypto';
import type { Lease } from '../../log/store.js';
import type { Database } from './connection/database.js';
import { literal } from './connection/session.js';

/** How long a lease outlives an instance that died, by the server's clock. */
const TERM_MS = 6000;
/** Its holder gives it up this much sooner, by its own clock, so that two never overlap. */
const MARGIN_MS = 1000;
const RENEW_MS = 1000;

const EXPIRY = `clock_timestamp() + '${TERM_MS} ms'`;

interface Held {
  lost: AbortController;
  timer?: NodeJS.Timeout;
}

/** Leases are rows that expire. An advisory lock would belong to a connection, which a pooler shares out. */
export class Leases {
  readonly #database: Database;
  /** By the token that marks the row as ours. */
  readonly #held = new Map<string, Held>();
  readonly #renewer = setInterval(() => void this.#renew(), RENEW_MS).unref();
  #renewing = false;

  constructor(database: Database) {
    this.#database = database;
  }

  async take(name: string): Promise<Lease | undefined> {
    // Most attempts find it taken, and need no commit to learn that.
    const taken = await this.#database.read(
      `SELECT true FROM leases WHERE name = ${literal(name)} AND expires > clock_timestamp()`,
    );
    if (taken.length > 0) return undefined;
    const token = randomUUID();
    const asked = performance.now();
    const won = await this.#database.write('control', (session) =>
      session.rows(
        `INSERT INTO leases VALUES (${literal(name)}, '${token}', ${EXPIRY})
         ON CONFLICT (name) DO UPDATE SET holder = excluded.holder, expires = excluded.expires
         WHERE leases.expires <= clock_timestamp() RETURNING true`,
      ),
    );
    if (won.length === 0) return undefined;
    const lost = new AbortController();
    this.#held.set(token, { lost });
    this.#extend(token, asked);
    return { signal: lost.signal, release: () => this.#release([token]) };
  }

  close(): Promise<void> {
    clearInterval(this.#renewer);
    return this.#release([...this.#held.keys()]);
  }

  #extend(token: string, since: number): void {
    const held = this.#held.get(token);
    if (!held) return;
    clearTimeout(held.timer);
    const left = since + TERM_MS - MARGIN_MS - performance.now();
    held.timer = setTimeout(() => this.#lose(token), Math.max(left, 0)).unref();
  }

  #lose(token: string): void {
    const held = this.#held.get(token);
    this.#held.delete(token);
    clearTimeout(held?.timer);
    held?.lost.abort();
  }

  async #renew(): Promise<void> {
    const tokens = [...this.#held.keys()];
    if (this.#renewing || tokens.length === 0) return;
    this.#renewing = true;
    const asked = performance.now();
    try {
      const kept = new Set(await this.#change(`UPDATE leases SET expires = ${EXPIRY}`, tokens));
      for (const token of tokens) {
        if (kept.has(token)) this.#extend(token, asked);
        else this.#lose(token);
      }
    } catch {
      // The next attempt may be in time. If not, each lease's timer ends it.
    } finally {
      this.#renewing = false;
    }
  }

  async #release(tokens: string[]): Promise<void> {
    if (tokens.length === 0) return;
    for (const token of tokens) this.#lose(token);
    // A row that cannot be deleted now expires by itself.
    await this.#change('DELETE FROM leases', tokens).catch(() => undefined);
  }

  async #change(statement: string, tokens: string[]): Promise<string[]> {
    const rows = await this.#database.write('control', (session) =>
      session.rows<[string]>(`${statement} WHERE holder = ANY('{${tokens.join()}}') RETURNING holder`),
    );
    return rows.flat();
  }
}
