import type { Annotation, Entry } from '../entry/entry.js';
import type { Limits } from '../entry/limits.js';
import type { PackedEntries } from '../entry/packed.js';
import { excerpt, invalid, LogError, noSuchLog } from '../entry/status.js';
import { Cursor } from '../log/cursor.js';
import { entryHistory, type EntryHistoryItem } from '../log/history.js';
import { checkDroppable, checkLogName, type Logs } from '../log/logs.js';
import type { Source } from '../log/source.js';
import { AUDIT_LOG, isServiceLog } from '../log/store.js';
import type {
  Appended,
  Change,
  Counts,
  Direction,
  Idempotency,
  LogInfo,
  Order,
  StatsQuery,
  Store,
} from '../log/store.js';
import { allOf, type Expression } from '../match/expression.js';
import { fits } from '../match/patterns.js';
import { admitsHost } from '../match/scope.js';
import type { Audit, Details } from './audit.js';
import type { Caller } from './caller.js';
import { enforceWriteScope, outOfScope, scopeHashOf } from './write-scope.js';
import { scopedSource, restrictToScope } from './scoped-source.js';

/** Entries changed in one commit, which other writes have to wait for. */
const STEP = 2000;

export interface Edit {
  log: string;
  filter: Expression | undefined;
  /** Without one, the entries are removed. */
  change?: Annotation | undefined;
  dryRun?: boolean | undefined;
  /** As in SignedAnnotation. */
  ifMatch?: string[] | undefined;
}

/** What ScopedLogs needs to know of its request. */
export interface RequestAuth {
  address: () => string;
  /** Aborted when the client leaves or the service stops. */
  signal: () => AbortSignal;
  /** Throws if the caller has lost its rights since it was let in. A body can take minutes to arrive. */
  confirm: () => void;
}

function labelOf(change: Annotation | undefined): string {
  if (!change) return 'ENTRIES_CLEARED';
  if (change.acknowledged === undefined) return 'ENTRIES_NOTED';
  return change.acknowledged ? 'ENTRIES_ACKNOWLEDGED' : 'ENTRIES_UNACKNOWLEDGED';
}

/**
 * The logs as one caller may see and change them. Routes reach entries in no other way, so none can forget a
 * scope or the audit log.
 */
export class ScopedLogs {
  readonly caller: Caller;
  readonly #logs: Logs;
  readonly #audit: Audit;
  readonly #auth: RequestAuth;

  constructor(logs: Logs, audit: Audit, caller: Caller, auth: RequestAuth) {
    this.caller = caller;
    this.#logs = logs;
    this.#audit = audit;
    this.#auth = auth;
  }

  get limits(): Limits {
    return this.#logs.limits;
  }

  /** What the log's entries must pass to exist for this caller. A log outside its scope does not exist. */
  scopeIn(log: string): Expression | undefined {
    if (this.#canSee(checkLogName(log))) return this.caller.filter;
    throw log === AUDIT_LOG
      ? new LogError('EACCES', `Only an admin with no scope reads ${AUDIT_LOG}.`)
      : noSuchLog(log);
  }

  source(log: string): Source {
    const scope = this.scopeIn(log);
    return scope ? scopedSource(this.#logs.source(log), scope) : this.#logs.source(log);
  }

  /** The caller closes it. */
  cursor(log: string, filter: Expression | undefined, direction: Direction, order?: Order): Cursor {
    restrictToScope(this.scopeIn(log), filter);
    return new Cursor(this.source(log), filter, direction, order);
  }

  async count(log: string, query: StatsQuery, signal: AbortSignal): Promise<Counts> {
    return this.#logs.count(
      log,
      { ...query, filter: restrictToScope(this.scopeIn(log), query.filter, query.by) },
      signal,
    );
  }

  /** The position from which a follower gets only new entries. With a scope, it is the last entry in the scope. */
  async end(log: string): Promise<number> {
    const scope = this.scopeIn(log);
    const { first, last } = await this.#logs.store.describeLog(log);
    return scope ? ((await this.#nearest(log, 'reverse')) ?? first - 1) : last;
  }

  /** `entry` must have been read through this object. */
  history(log: string, entry: Entry): Promise<EntryHistoryItem[]> {
    return entryHistory(this.source(log), entry, (sequence) => this.#logs.store.loadHistory(log, sequence));
  }

  async describe(log: string): Promise<LogInfo> {
    if (!this.scopeIn(log)) return this.#logs.store.describeLog(log);
    const { total, groups } = await this.count(
      log,
      { filter: undefined, by: [], bucketMs: undefined, limit: 1 },
      this.#auth.signal(),
    );
    const last = groups[0]?.lastSequence ?? 0;
    return { name: log, count: total, first: (await this.#nearest(log, 'forward')) ?? last + 1, last };
  }

  async list(withAudit: boolean): Promise<LogInfo[]> {
    const logs = (await this.#logs.store.listLogs()).filter(
      ({ name }) => this.#canSee(name) && (withAudit || name !== AUDIT_LOG),
    );
    if (this.caller.filter)
      for (const [index, { name }] of logs.entries()) logs[index] = await this.describe(name);
    return logs;
  }

  get builtinRules(): boolean {
    return this.#logs.builtinRules;
  }

  /** The entries as they would be written, or a refusal if the caller may not write them all. */
  async checkWrite(log: string, entries: PackedEntries): Promise<PackedEntries> {
    this.#checkChangeable(log);
    const { filter, match } = this.caller;
    return filter
      ? enforceWriteScope(this.#logs.withSettings(entries), filter, match, this.#auth.signal())
      : entries;
  }

  async write(log: string, entries: PackedEntries, idempotency?: Idempotency): Promise<Appended> {
    const { filter } = this.caller;
    const own =
      filter && idempotency
        ? { ...idempotency, key: `${scopeHashOf(filter)} ${idempotency.key}` }
        : idempotency;
    return this.#logs.write(log, await this.checkWrite(log, entries), own);
  }

  /** Refuses unless the caller may write in this host's name. */
  checkHost(log: string, node: string): void {
    this.#checkChangeable(log);
    if (!admitsHost(this.caller.filter, node)) throw outOfScope(`Host ${excerpt(node)}`);
  }

  async create(log: string): Promise<LogInfo> {
    this.#checkChangeable(log);
    await this.#logs.store.createLog(log);
    return this.describe(log);
  }

  async drop(log: string): Promise<void> {
    if (this.scopeIn(log))
      throw new LogError('EACCES', 'A token that sees only part of a log cannot drop it.');
    this.#checkChangeable(checkDroppable(log));
    const { count } = await this.#logs.store.describeLog(log);
    await this.#logs.store.commit([
      { do: 'dropLog', log },
      ...(await this.record('LOG_DROPPED', { log, count })),
    ]);
  }

  /**
   * Removes or annotates the entries that exist when it starts, in steps. The record goes with the first step,
   * and counts all that match, so an edit that is cut short is on record too.
   */
  async edit(
    { log, filter, change, dryRun, ifMatch }: Edit,
    signal: AbortSignal,
  ): Promise<{ matched: number; changed: number }> {
    const scope = this.scopeIn(log);
    this.#checkChangeable(log);
    const { store } = this.#logs;
    const { last } = await store.describeLog(log);
    const existing = allOf([filter, { op: 'le', field: 'sequence', value: last }]);
    const cursor = this.cursor(log, existing, 'forward');
    signal.addEventListener('abort', () => cursor.close(signal.reason as Error));
    const note = change?.note === null ? '' : change?.note;
    const totals = { matched: 0, changed: 0 };
    for (let hasMore = true; hasMore;) {
      signal.throwIfAborted();
      let sequences: number[];
      ({ sequences, hasMore } = await cursor.page(STEP));
      const isFirst = totals.matched === 0;
      totals.matched += sequences.length;
      if (dryRun) continue;
      const step: Change = change
        ? { do: 'annotate', log, sequences, change: { ...change, by: this.caller.name, ifMatch } }
        : { do: 'remove', log, sequences };
      const all = { filter: existing, by: [], bucketMs: undefined, limit: 1 };
      const count = isFirst && hasMore ? (await this.count(log, all, signal)).total : sequences.length;
      const record = isFirst
        ? await this.record(labelOf(change), { log, filter: allOf([scope, filter]), count, note })
        : [];
      totals.changed += (await store.commit([step, ...record]))[0] ?? 0;
    }
    return totals;
  }

  /** The audit record is written first, so that the backup includes it. */
  async backup(): ReturnType<NonNullable<Store['backup']>> {
    const { store } = this.#logs;
    if (this.caller.isScoped) throw new LogError('EACCES', 'A token with a scope cannot back up the store.');
    if (!store.backup) throw invalid('This service stores in PostgreSQL. Back it up with pg_dump.');
    await this.note('BACKUP_TAKEN', {});
    return store.backup();
  }

  /** The audit record of what the caller does, to be committed with the action. */
  record(label: string, details: Details): Promise<Change[]> {
    this.#auth.confirm();
    return this.#audit.record(label, { actor: this.caller.name, address: this.#auth.address() }, details);
  }

  /** Records an action that changes nothing in the store. */
  async note(label: string, details: Details): Promise<void> {
    await this.#logs.store.commit(await this.record(label, details));
  }

  #canSee(log: string): boolean {
    this.#auth.confirm();
    const { log: globs, can, isScoped } = this.caller;
    if (isServiceLog(log)) return log === AUDIT_LOG && can.includes('admin') && !isScoped;
    return globs?.some((value) => fits({ op: 'like', value }, log)) ?? true;
  }

  #checkChangeable(log: string): void {
    if (checkLogName(log) === AUDIT_LOG)
      throw new LogError('EACCES', `Only the service itself changes ${AUDIT_LOG}.`);
    if (!this.#canSee(log)) throw outOfScope(`Log "${log}"`);
  }

  async #nearest(log: string, direction: Direction): Promise<number | undefined> {
    const position = direction === 'forward' ? 0 : Number.MAX_SAFE_INTEGER;
    const search = { filter: undefined, direction, position, limit: 1, eager: true };
    return (await this.source(log).search(search, this.#auth.signal())).sequences[0];
  }
}
