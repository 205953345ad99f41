import { randomUUID } from 'node:crypto';
import type pg from 'pg';
import { LogError } from '../../../entry/status.js';
import type { JobLogger } from '../../../log/leadership.js';
import { pause } from '../../../runtime/pause.js';
import { checkFormat } from '../../contract.js';
import { MIGRATIONS } from '../schema.js';
import type { Database } from './database.js';
import { reasonOf, translate, unavailable } from './errors.js';
import { literal, Session } from './session.js';
import type { Protection } from './tls.js';

/** Between polls while notifications arrive, and while they cannot. */
const SLOW_POLL_MS = 1000;
const QUICK_POLL_MS = 200;
/** How long an answer is waited for. */
const TIMEOUT_MS = 3000;
/** A server that says nothing on any connection for this long, not even on a new one, counts as hung. */
const SILENCE_MS = 1.9 * TIMEOUT_MS;

interface Listener {
  client: pg.Client;
  session: Session;
  listening: boolean;
}

/**
 * One connection that sends and receives NOTIFY for changes to logs. It also polls, which covers lost notifications
 * and poolers, and detects a server that is hung, demoted or upgraded.
 */
export class Monitor {
  readonly #database: Database;
  readonly #logger: JobLogger | undefined;
  readonly #onChange: (log: string) => void;
  readonly #instance = randomUUID();
  readonly #pendingNotices = new Set<string>();
  /** Where each log stood at the last poll. */
  #positions: Record<string, string> = {};
  #listener: Listener | undefined;
  #wake: (() => void) | undefined;
  #stopped = false;
  #running: Promise<void> | undefined;

  constructor(database: Database, logger: JobLogger | undefined, onChange: (log: string) => void) {
    this.#database = database;
    this.#logger = logger;
    this.#onChange = onChange;
  }

  /** The monitor's connection, which is also the first that a store makes. */
  async connect(): Promise<Session> {
    if (this.#listener) return this.#listener.session;
    const listener = await this.#database.negotiation
      .renew((protection) => this.#open(protection))
      .catch((error: unknown) => Promise.reject(translate(error)));
    // Through a pooler, LISTEN would stay with a server connection that is no longer ours.
    listener.listening = await listener.session.isDirect();
    if (listener.listening) await listener.session.rows(`LISTEN "${this.#database.address.schema}"`);
    return listener.session;
  }

  async start(): Promise<void> {
    await this.#poll(await this.connect());
    this.#running = this.#run();
  }

  /** Called after the commit. Inside it, NOTIFY would take a lock that serializes the commits of all logs. */
  announce(log: string): void {
    this.#pendingNotices.add(log);
    this.#wake?.();
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#wake?.();
    this.#disconnect();
    await this.#running;
  }

  async #open(protection: Protection): Promise<Listener> {
    this.#disconnect();
    if (this.#stopped) throw new Error('the store is closed');
    const client = this.#database.newClient(TIMEOUT_MS, protection);
    const listener = { client, session: new Session(client, '', TIMEOUT_MS), listening: false };
    this.#listener = listener;
    client.on('notification', ({ payload = '' }) => {
      const [sender, log] = payload.split(' ');
      if (log && sender !== this.#instance) this.#onChange(log);
    });
    await client.connect();
    return listener;
  }

  async #run(): Promise<void> {
    let healthy = true;
    let polledAt = performance.now();
    let failingSince = 0;
    while (await this.#waitForWork(polledAt)) {
      const started = performance.now();
      try {
        const session = await this.connect();
        if (started >= polledAt + this.#interval() || !healthy) {
          polledAt = started;
          await this.#poll(session);
        }
        await this.#notify(session);
        if (!healthy) this.#logger?.info({}, 'the database is available again');
        healthy = true;
      } catch (error) {
        this.#disconnect();
        if (this.#stopped) return;
        if (healthy) failingSince = started;
        const silentMs = performance.now() - Math.max(failingSince, this.#database.answeredAt);
        if (silentMs > SILENCE_MS) this.#database.refuse(unavailable(error));
        if (healthy) this.#logger?.warn({ reason: reasonOf(error) }, 'the database is not available');
        healthy = false;
        await pause(QUICK_POLL_MS);
      }
    }
  }

  #interval(): number {
    return this.#listener?.listening ? SLOW_POLL_MS : QUICK_POLL_MS;
  }

  /** Waits until there is a notification to send, or it is time to poll. False once stopped. */
  async #waitForWork(polledAt: number): Promise<boolean> {
    if (this.#pendingNotices.size === 0 && !this.#stopped) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, Math.max(polledAt + this.#interval() - performance.now(), 0) + 1);
        this.#wake = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
    return !this.#stopped;
  }

  async #notify(session: Session): Promise<void> {
    const channel = `"${this.#database.address.schema}"`;
    const notices = [...this.#pendingNotices].map(
      (log) => `NOTIFY ${channel}, ${literal(`${this.#instance} ${log}`)};`,
    );
    this.#pendingNotices.clear();
    if (notices.length > 0) await session.rows(`SET LOCAL synchronous_commit = off; ${notices.join('')}`);
  }

  async #poll(session: Session): Promise<void> {
    const { schema, label } = this.#database.address;
    const [standby, version, positions] = await session.row<[boolean, number, Record<string, string> | null]>(
      `SELECT pg_is_in_recovery(), version, (SELECT json_object_agg(name, id || ' ' || last) FROM "${schema}".logs)
       FROM "${schema}".errlogd_format`,
    );
    try {
      // A standby lags, so even reading it would send subscribers back in time.
      if (standby) throw unavailable(new Error('the server is a standby; connect to the primary'));
      checkFormat(`The ${label}`, version, MIGRATIONS.length);
    } catch (error) {
      if (error instanceof LogError) this.#database.refuse(error);
      throw error;
    }
    this.#database.resume();
    const before = this.#positions;
    this.#positions = positions ?? {};
    for (const [log, position] of Object.entries(this.#positions)) {
      this.#database.losses.see(log, Number(position.split(' ')[1]));
      if (before[log] !== position) this.#onChange(log);
    }
  }

  #disconnect(): void {
    const client = this.#listener?.client;
    this.#listener = undefined;
    void client?.end();
  }
}
