import { Socket } from 'node:net';
import pg from 'pg';
import { LIMITS } from '../../../entry/limits.js';
import type { LogError } from '../../../entry/status.js';
import { pause } from '../../../runtime/pause.js';
import { Health } from '../../health.js';
import { LossDetector } from '../timeline.js';
import type { Address } from './address.js';
import { translate } from './errors.js';
import { Negotiation } from './negotiation.js';
import { Session } from './session.js';
import type { Protection } from './tls.js';

/** Each kind of work has connections of its own, so that none can starve another. */
const WORKLOADS = {
  read: { connections: 8, statementMs: 10_000 },
  count: { connections: 4, statementMs: LIMITS.queryMs + 1000 },
  /** Long enough to wait behind another instance's largest write. */
  write: { connections: 6, statementMs: 20_000 },
  /** Leases and the readiness check, which are of no use when late. */
  control: { connections: 2, statementMs: 3000 },
  /** A change of format may have to rewrite a table. */
  format: { connections: 1, statementMs: 86_400_000 },
} as const;

export type Workload = keyof typeof WORKLOADS;
export type Work<Result> = (session: Session) => Promise<Result>;

/** Past a statement's time limit, how long the server's own refusal is waited for. */
const GRACE_MS = 1000;
/** How long an instance that has frozen can keep a log locked. */
const IDLE_IN_TRANSACTION_MS = 10_000;

/** Every weaker level becomes `on`; `remote_apply` stays. Session.commit needs to hear warnings. */
const DURABLE = `SET LOCAL client_min_messages = warning;
  SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') <> 'remote_apply';`;

const ignore = (): void => undefined;

const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, Number);
types.setTypeParser(pg.types.builtins.NUMERIC, Number);

/**
 * The connections. One is held only while its work runs, and all settings end with the transaction, so a
 * pooler may hand out a different server connection every time.
 */
export class Database {
  readonly address: Address;
  readonly health: Health;
  readonly negotiation: Negotiation;
  readonly losses: LossDetector;
  /** When the server last answered a statement, by performance.now(). */
  answeredAt = 0;
  readonly #pools = new Map<`${Workload} ${Protection}`, pg.Pool>();
  readonly #sockets = new Set<Socket>();
  readonly #running = new Set<(reason: Error) => void>();
  #refusal: LogError | undefined;
  #closed = false;

  constructor(address: Address, health = new Health(undefined)) {
    this.health = health;
    this.address = address;
    this.negotiation = new Negotiation(address.tls);
    this.losses = new LossDetector(address);
  }

  /** One statement. */
  read<Row extends unknown[]>(sql: string, signal?: AbortSignal): Promise<Row[]> {
    return this.#use('read', this.#settings('read'), (session) => session.rows<Row>(sql), signal);
  }

  /** Several statements that see the same moment. */
  snapshot<Result>(workload: Workload, work: Work<Result>, signal?: AbortSignal): Promise<Result> {
    const opening = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; ${this.#settings(workload)}`;
    const run = transaction(work, (session) => session.rows('COMMIT'));
    return this.#use(workload, opening, run, signal);
  }

  /** All or nothing. Resolves only once the change is on disk, and on the synchronous standbys. */
  write<Result>(workload: Workload, work: Work<Result>): Promise<Result> {
    const opening = `BEGIN ISOLATION LEVEL READ COMMITTED; ${this.#settings(workload)} ${DURABLE}
      SET LOCAL idle_in_transaction_session_timeout = ${IDLE_IN_TRANSACTION_MS};`;
    const run = transaction(work, (session) => session.commit());
    return this.#use(workload, opening, run);
  }

  /** Lets the space of removed rows be used again. VACUUM cannot share a transaction with any setting. */
  async vacuum(tables: string[]): Promise<void> {
    const names = tables.map((table) => `"${this.address.schema}".${table}`);
    await this.#use('write', '', (session) => session.rows(`VACUUM (SKIP_LOCKED) ${names.join()}`));
  }

  /** A connection outside the lanes, not yet connected. */
  newClient(connectMs: number, protection = this.negotiation.preferred): pg.Client {
    return new pg.Client(this.#config(connectMs, protection)).on('error', ignore);
  }

  /** Fails all the work that is under way, and all new work until `resume`. */
  refuse(reason: LogError): void {
    this.#refusal = reason;
    for (const stop of this.#running) stop(reason);
    for (const socket of this.#sockets) socket.destroy();
  }

  resume(): void {
    if (!this.#closed) this.#refusal = undefined;
  }

  /** Closes the connections cleanly, and destroys them if the server does not answer in time. */
  async close(reason: LogError): Promise<void> {
    this.#closed = true;
    this.#refusal = reason;
    const ended = new AbortController();
    void Promise.allSettled([...this.#pools.values()].map((pool) => pool.end())).then(() => ended.abort());
    await pause(GRACE_MS, ended.signal);
    this.refuse(reason);
  }

  /** Every statement is written to use an index. Scans are disabled, so that stale statistics cannot choose one. */
  #settings(workload: Workload): string {
    return `SET LOCAL search_path = "${this.address.schema}"; SET LOCAL statement_timeout = ${WORKLOADS[workload].statementMs};
      SET LOCAL jit = off; SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off;`;
  }

  #config(connectionTimeoutMillis: number, protection: Protection): pg.ClientConfig {
    const stream = (): Socket => {
      const socket = new Socket().once('close', () => this.#sockets.delete(socket));
      this.#sockets.add(socket);
      return socket;
    };
    return {
      connectionString: this.address.url,
      ssl: this.address.tls.optionsFor(protection),
      sslnegotiation: this.address.tls.isDirect ? 'direct' : 'postgres',
      fallback_application_name: 'errlogd',
      ...{ connectionTimeoutMillis, stream, types },
    };
  }

  #pool(workload: Workload, protection: Protection): pg.Pool {
    let pool = this.#pools.get(`${workload} ${protection}`);
    if (!pool) {
      const { connections, statementMs } = WORKLOADS[workload];
      const config = (): pg.ClientConfig => this.#config(statementMs, protection);
      // A pool would hand every client the same settings, and so the certificates of the day it was made.
      class Client extends pg.Client {
        constructor() {
          super(config());
        }
      }
      pool = new pg.Pool({ Client, connectionTimeoutMillis: statementMs, max: connections });
      // A connection that breaks fails its statement, if it has one. Without a listener it would also end the process.
      pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
      this.#pools.set(`${workload} ${protection}`, pool);
    }
    return pool;
  }

  #use<Result>(
    workload: Workload,
    opening: string,
    work: Work<Result>,
    signal?: AbortSignal,
  ): Promise<Result> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      if (this.#refusal) throw this.#refusal;
      let session: Session | undefined;
      let cancelling: Promise<void> | undefined;
      const forget = (): void => {
        this.#running.delete(stop);
        signal?.removeEventListener('abort', leave);
      };
      const stop = (reason: Error): void => {
        forget();
        reject(reason);
      };
      const leave = (): void => {
        cancelling = session?.cancel();
        stop(signal?.reason as Error);
      };
      const run = async (client: pg.PoolClient): Promise<void> => {
        if (!this.#running.has(stop)) {
          client.release();
          return;
        }
        session = new Session(client, opening, WORKLOADS[workload].statementMs + GRACE_MS, () => {
          this.answeredAt = performance.now();
        });
        const working = work(session);
        working.catch((error: unknown) => this.health.notice(error));
        await working.then(resolve, reject);
        forget();
        // A pooler passes a cancellation on only while the client that it names is connected.
        await cancelling;
        client.release(!session.isUsable);
      };
      const connecting = this.negotiation.connect((protection) =>
        this.#refusal ? Promise.reject(this.#refusal) : this.#pool(workload, protection).connect(),
      );
      this.#running.add(stop);
      signal?.addEventListener('abort', leave);
      connecting.then(run, (error: unknown) => stop(translate(error)));
    });
  }
}

function transaction<Result>(work: Work<Result>, commit: Work<unknown>): Work<Result> {
  return async (session) => {
    let result: Result;
    try {
      result = await work(session);
    } catch (error) {
      // Closing an unusable connection rolls back too.
      if (session.isUsable) await session.rows('ROLLBACK').catch(ignore);
      throw error;
    }
    await commit(session);
    return result;
  };
}
