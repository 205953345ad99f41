import { hash, randomBytes } from 'node:crypto';
import { formatTime } from '../entry/rfc3339.js';
import { excerpt, invalid, LogError } from '../entry/status.js';
import type { Logs } from '../log/logs.js';
import type { Change, Store } from '../log/store.js';
import { callerOf, type Caller } from './caller.js';
import type { Grant, TokenInfo } from './types.js';

/** The keys of the records. REVISION changes with every token, so that one short read shows whether any did. */
const TOKEN = 'token/';
const USED = 'token-used/';
const REVISION = 'tokens';

/** A fixed prefix lets secret scanners and the service's own logs recognise a token. */
const PREFIX = 'errlogd_';
/** Matches a token in a text, a long piece of one, or its digits without the prefix. */
export const NAMED_TOKEN = new RegExp(`${PREFIX}[0-9a-f]{16,}|(?<![0-9a-f])[0-9a-f]{48}(?![0-9a-f])`, 'gi');

/** A token is 192 random bits, so it cannot be guessed from a plain hash and needs no slow one. */
interface Stored extends Omit<TokenInfo, 'lastUsedAt'> {
  digest: string;
}

interface Known {
  stored: Stored;
  caller: Caller;
  expiresMs: number;
}

export interface TokenRequest extends Grant {
  expiresAt?: string | undefined;
  createdBy: string;
}

function digestOf(token: string): string {
  return hash('sha256', token, 'base64');
}

function conflict(message: string): LogError {
  return new LogError('EEXIST', message);
}

/** Whether the token is an admin with no scope and no expiry, which can always replace the others. */
function isPermanentAdmin({
  can,
  log,
  node,
  match,
  expiresAt,
}: Grant & { expiresAt?: string | undefined }): boolean {
  return can.includes('admin') && (log ?? node ?? match ?? expiresAt) === undefined;
}

/** The tokens that an admin has made. Each instance checks them from memory, and `refresh` keeps that current. */
export class NamedTokens {
  readonly #logs: Logs;
  readonly #hasOtherAdmin: () => boolean;
  readonly #onChange: () => void;
  #known = new Map<string, Known>();
  #revision: string | undefined;
  #checkedAt = 0;
  #refreshing = Promise.resolve();
  #queued: Promise<void> | undefined;
  readonly #usedAt = new Map<string, number>();

  /** `onChange` is called when a token may have stopped being valid. */
  constructor(logs: Logs, hasOtherAdmin: () => boolean, onChange: () => void) {
    this.#logs = logs;
    this.#hasOtherAdmin = hasOtherAdmin;
    this.#onChange = onChange;
  }

  get size(): number {
    return this.#known.size;
  }

  static async areIn(store: Store): Promise<boolean> {
    return (await store.records.list(TOKEN, { limit: 1 })).length > 0;
  }

  static looksLikeOne(token: string): boolean {
    return token.startsWith(PREFIX);
  }

  /** Undefined for a token that is unknown. */
  find(token: string): Caller | 'expired' | undefined {
    const known = this.#known.get(digestOf(token));
    if (!known) return undefined;
    const now = Date.now();
    if (now >= known.expiresMs) return 'expired';
    this.#usedAt.set(known.stored.id, now);
    return known.caller;
  }

  /** Resolves after a read that began after the call. Calls that wait for the same one share it. */
  refresh(): Promise<void> {
    this.#queued ??= this.#refreshing = this.#refreshing
      .catch(() => undefined)
      .then(() => {
        this.#queued = undefined;
        return this.#read();
      });
    return this.#queued;
  }

  async saveUse(): Promise<void> {
    const ids = new Set(this.#all().map(({ id }) => id));
    const used = [...this.#usedAt].filter(([id]) => ids.has(id));
    this.#usedAt.clear();
    if (used.length > 0)
      await this.#logs.store.commit(
        used.map(([id, at]) => ({ do: 'record', key: USED + id, value: JSON.stringify(formatTime(at)) })),
      );
  }

  /** Oldest first. */
  async list(): Promise<TokenInfo[]> {
    await this.refresh();
    const tokens = this.#all().sort((a, b) => a.createdAt.localeCompare(b.createdAt));
    const saved = await this.#logs.store.records.get(tokens.map(({ id }) => USED + id));
    return tokens.map(({ digest, ...token }, index) => {
      const at = this.#usedAt.get(token.id);
      return {
        ...token,
        lastUsedAt: at ? formatTime(at) : saved[index] && (JSON.parse(saved[index]) as string),
      };
    });
  }

  async create(
    request: TokenRequest,
    record: (token: TokenInfo) => Promise<Change[]>,
  ): Promise<TokenInfo & { token: string }> {
    callerOf(request);
    const token = PREFIX + randomBytes(24).toString('hex');
    const info: TokenInfo = {
      id: randomBytes(8).toString('hex'),
      ...request,
      createdAt: formatTime(Date.now()),
    };
    const stored: Stored = { ...info, digest: digestOf(token) };
    await this.#change(async (tokens) => {
      const most = this.#logs.limits.tokens;
      if (tokens.length >= most)
        throw invalid(`There are already ${most} tokens, the most allowed. Revoke one.`);
      if (tokens.some(({ name }) => name === info.name))
        throw conflict(
          `A token named ${excerpt(info.name)} exists. Choose another name, or revoke that one.`,
        );
      if (!this.#hasOtherAdmin() && ![...tokens, info].some(isPermanentAdmin))
        throw conflict(
          'From now on every request would need a token, and none could manage them. First make one with "can": ["admin"], no scope and no expiry, or set ERRLOGD_ADMIN_TOKEN.',
        );
      return [{ do: 'record', key: TOKEN + info.id, value: JSON.stringify(stored) }, ...(await record(info))];
    });
    return { ...info, token };
  }

  async revoke(id: string, record: (token: TokenInfo) => Promise<Change[]>): Promise<void> {
    await this.#change(async (tokens) => {
      const token = tokens.find((known) => known.id === id);
      if (!token)
        throw new LogError('LE_ERR_DONE', 'There is no token with that id. GET /tokens lists them.');
      if (!this.#hasOtherAdmin() && isPermanentAdmin(token) && tokens.filter(isPermanentAdmin).length === 1)
        throw conflict(
          'This is the last admin token with no scope and no expiry. Make another first, or set ERRLOGD_ADMIN_TOKEN.',
        );
      const gone = [TOKEN, USED].map((prefix): Change => ({
        do: 'record',
        key: prefix + id,
        value: undefined,
      }));
      return [...gone, ...(await record(token))];
    });
  }

  #all(): Stored[] {
    return [...this.#known.values()].map(({ stored }) => stored);
  }

  /** Commits the changes that `plan` returns. If another instance changed the tokens first, it calls `plan` again. */
  async #change(plan: (tokens: Stored[]) => Promise<Change[]>): Promise<void> {
    for (;;) {
      await this.refresh();
      const expected: Change = { do: 'expect', key: REVISION, value: this.#revision };
      const revised: Change = {
        do: 'record',
        key: REVISION,
        value: JSON.stringify(randomBytes(8).toString('hex')),
      };
      try {
        await this.#logs.store.commit([expected, revised, ...(await plan(this.#all()))]);
        break;
      } catch (error) {
        if (!(error instanceof LogError && error.code === 'EBUSY')) throw error;
      }
    }
    // The change is committed, so a failed refresh must not fail the request. The next refresh catches up.
    await this.refresh().catch(() => undefined);
  }

  async #read(): Promise<void> {
    const { records } = this.#logs.store;
    const [before, now] = [this.#checkedAt, (this.#checkedAt = Date.now())];
    if ([...this.#known.values()].some(({ expiresMs }) => expiresMs > before && expiresMs <= now))
      this.#onChange();
    const [revision] = await records.get([REVISION]);
    if (revision === this.#revision) return;
    const tokens = (await records.list(TOKEN)).map(({ value }) => JSON.parse(value) as Stored);
    this.#known = new Map(
      tokens.map((stored) => [
        stored.digest,
        this.#known.get(stored.digest) ?? {
          stored,
          caller: callerOf(stored),
          expiresMs: stored.expiresAt ? Date.parse(stored.expiresAt) : Infinity,
        },
      ]),
    );
    this.#revision = revision;
    this.#onChange();
  }
}
