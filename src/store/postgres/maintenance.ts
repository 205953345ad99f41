import { LogError } from '../../entry/status.js';
import type { JobLogger } from '../../log/leadership.js';
import { pause } from '../../runtime/pause.js';
import type { Database } from './connection/database.js';
import { reasonOf } from './connection/errors.js';
import type { Session } from './connection/session.js';
import { fillReserve } from './reserve.js';
import type { Writer } from './threads/jobs.js';
import { decodeStale } from './upgrade/entries.js';

/** How often an instance looks for work that another one left undone. */
const INTERVAL_MS = 60_000;
const FULL_DISK_MS = 5000;
/** Lets a burst of changes finish first. */
const SETTLE_MS = 500;
const PURGED_ROWS = 2000;
const TABLES_BY_LOG = [
  'runs',
  'replaced',
  'history',
  'identities',
  'writes',
  'blocks',
  'parts',
  'definitions',
];

/** Deletes some rows of a dropped log. False if there is none, or another instance is at it. */
async function purge(session: Session): Promise<boolean> {
  const [discarded] = await session.rows<[number]>(
    'SELECT log FROM discarded LIMIT 1 FOR UPDATE SKIP LOCKED',
  );
  if (!discarded) return false;
  const [log] = discarded;
  for (const table of TABLES_BY_LOG) {
    const some = `ARRAY(SELECT ctid FROM ${table} WHERE log = ${log} LIMIT ${PURGED_ROWS})`;
    const [deleted] = await session.row<[number]>(
      `WITH gone AS (DELETE FROM ${table} WHERE ctid = ANY(${some}) RETURNING 1) SELECT count(*) FROM gone`,
    );
    if (deleted === PURGED_ROWS) return true;
  }
  await session.rows(`DELETE FROM discarded WHERE log = ${log}`);
  return true;
}

/** Background work, which any instance may do. Answers are right without it. */
export class Maintenance {
  readonly #database: Database;
  readonly #writer: Writer;
  readonly #logger: JobLogger | undefined;
  readonly #stopper = new AbortController();
  #waker = new AbortController();
  readonly #running: Promise<void>;

  constructor(database: Database, writer: Writer, logger: JobLogger | undefined) {
    this.#database = database;
    this.#writer = writer;
    this.#logger = logger;
    this.#running = this.#run();
  }

  wake(): void {
    this.#waker.abort();
  }

  stop(): Promise<void> {
    this.#stopper.abort();
    this.wake();
    return this.#running;
  }

  async #run(): Promise<void> {
    const { signal } = this.#stopper;
    for (;;) {
      await pause(SETTLE_MS, signal);
      if (signal.aborted) return;
      this.#waker = new AbortController();
      try {
        // For what an older instance wrote while this one was already running.
        await decodeStale(this.#database, this.#writer, this.#logger, signal);
        while (await this.#step());
        if (this.#database.health.report.diskFull) await this.#database.vacuum(TABLES_BY_LOG);
        await fillReserve(this.#database);
      } catch (error) {
        // A database that is away or full is reported elsewhere, and a log may be dropped at any time.
        const expected =
          error instanceof LogError && ['EAGAIN', 'ENOSPC', 'LE_ERR_NOFILE'].includes(error.code);
        if (!expected) this.#logger?.warn({ reason: reasonOf(error) }, 'maintenance of the database failed');
      }
      await pause(this.#database.health.report.diskFull ? FULL_DISK_MS : INTERVAL_MS, this.#waker.signal);
    }
  }

  /** False when there is nothing more to do. */
  async #step(): Promise<boolean> {
    return !this.#stopper.signal.aborted && this.#database.write('write', purge);
  }
}
