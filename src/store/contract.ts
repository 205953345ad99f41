import { LIMITS } from '../entry/limits.js';
import { EARLIEST_TIME, LATEST_TIME } from '../entry/rfc3339.js';
import { invalid, LogError, logExists, unreadable } from '../entry/status.js';
import { pastUnused } from '../log/numbering.js';
import {
  isServiceLog,
  type Appended,
  type Change,
  type Extent,
  type FindRequest,
  type Found,
  type Idempotency,
} from '../log/store.js';
import { allOf, conjunctsOf, type Expression } from '../match/expression.js';
import type { LogState } from './engine/backend.js';

/** The parts of the Store contract that do not depend on the database. */

/** The sequence numbers, inclusive, that a find still has to look at. It is empty when `low > high`. */
export interface Range {
  low: number;
  high: number;
}

export function rangeOf({ direction, position }: FindRequest, { first, last }: Extent): Range {
  return direction === 'forward'
    ? { low: Math.max(first, position + 1), high: last }
    : { low: first, high: Math.min(last, position - 1) };
}

/** The result of a find that examined everything up to `reached`, or else the whole of its range. */
export function foundIn(
  request: FindRequest,
  { first, last, counters }: LogState,
  sequences: number[],
  reached?: number,
): Found {
  const { unused } = counters.numbering;
  const forward = request.direction === 'forward';
  // A position among unused numbers would pass for one that lost writes had.
  const examined = forward && reached !== undefined ? pastUnused(reached, unused) : reached;
  const stop = sequences.length >= request.limit ? sequences.at(-1) : examined;
  const done = stop === undefined || (forward ? stop >= last : stop <= first);
  const end = forward ? Math.max(last, request.position) : 0;
  return { first, last, unused, sequences, done, position: done ? end : stop };
}

/** A place in order of time. */
export type TimePosition = [time: number, sequence: number];

/** The result of a find by time that examined everything up to `reached`, or else all that there is. */
export function foundByTime(
  request: FindRequest,
  { first, last }: Extent,
  all: TimePosition[],
  reached?: TimePosition,
): Found {
  const matches = all.slice(0, request.limit);
  const stop = matches.length === request.limit ? matches.at(-1) : reached;
  const [time, position] = stop ?? matches.at(-1) ?? [request.time, request.position];
  const [times, sequences] = [matches.map(([at]) => at), matches.map(([, sequence]) => sequence)];
  return { first, last, sequences, times, time, position, done: stop === undefined };
}

/** The timestamps, inclusive, that a filter's own bounds allow, and what it asks besides. */
export function timeSpanOf(filter: Expression | undefined): Range & { rest: Expression | undefined } {
  let [low, high] = [EARLIEST_TIME, LATEST_TIME];
  const others = conjunctsOf(filter).filter((term) => {
    if (!('field' in term) || term.field !== 'timestamp') return true;
    const time = Date.parse(String(term.value));
    if (term.op === 'ge' || term.op === 'gt') low = Math.max(low, term.op === 'gt' ? time + 1 : time);
    else if (term.op === 'le' || term.op === 'lt') high = Math.min(high, term.op === 'lt' ? time - 1 : time);
    else return true;
    return false;
  });
  return { low, high, rest: allOf(others) };
}

/** The keys from the first, inclusive, to the second, exclusive: those with the prefix that lie beyond `after`. */
export function keyRange(prefix: string, after: string): [from: string, to: string] {
  return [after < prefix ? prefix : `${after}\x01`, `${prefix}\x7f`];
}

/** The logs whose followers a commit wakes. */
export function logsToAnnounce(changes: Change[]): Set<string> {
  return new Set(
    changes.flatMap((change) => (change.do === 'append' || change.do === 'dropLog' ? change.log : [])),
  );
}

/** Whether a commit may use the space that is held back for a full disk. */
export function freesSpace(changes: Change[]): boolean {
  return changes.some((change) => change.do === 'remove' || change.do === 'dropLog');
}

export function notAsExpected(key: string): LogError {
  return new LogError('EBUSY', `The record ${key} has changed meanwhile. Try again.`, { status: 409 });
}

export interface EarlierWrite {
  fingerprint: string;
  firstSequence: number | null;
  lastSequence: number | null;
}

/** The reply to a write whose Idempotency-Key is already known. */
export function replyToRetry(earlier: EarlierWrite, { fingerprint }: Idempotency, count: number): Appended {
  if (earlier.fingerprint !== fingerprint) {
    throw unreadable('This Idempotency-Key was used for a different request. Give each write its own key.');
  }
  const { firstSequence, lastSequence } = earlier;
  return { accepted: 0, skipped: count, firstSequence, lastSequence, severities: {} };
}

export function checkRoomForLog(name: string, existing: string[]): void {
  if (existing.includes(name)) throw logExists(name);
  if (!isServiceLog(name) && existing.filter((other) => !isServiceLog(other)).length >= LIMITS.logs)
    throw invalid(`There are already ${LIMITS.logs} logs, the most allowed. Drop one.`);
}

export function checkFormat(where: string, version: number, supported: number): void {
  if (version <= supported) return;
  throw new LogError(
    'LE_ERR_INVFILE',
    `${where} has format version ${version}, and this errlogd reads up to ${supported}. Upgrade errlogd.`,
  );
}
