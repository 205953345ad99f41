import { entriesOf } from '../../entry/batch.js';
import type { Entry } from '../../entry/entry.js';
import { LogError } from '../../entry/status.js';
import { allOf, type Expression } from '../../match/expression.js';
import { forEachYielding } from '../../runtime/time-slice.js';
import type { Sender } from '../delivery/sender.js';
import { noteTooCostly, splitByCost } from './costly-filter.js';

/** Entries that are loaded and tested at a time when the store has refused a filter. */
const FALLBACK_PAGE = 64;

export function isMissingLog(error: unknown): error is LogError {
  return error instanceof LogError && error.code === 'LE_ERR_NOFILE';
}

/** For `catch`: a dropped log counts as empty. */
export function ifDropped<Result>(empty: Result): (error: unknown) => Result {
  return (error) => {
    if (isMissingLog(error)) return empty;
    throw error;
  };
}

async function findPage(
  { webhook, services, signal }: Sender,
  filter: Expression | undefined,
  [first, last]: [number, number],
  limit: number,
): Promise<number[]> {
  signal.throwIfAborted();
  const bounded = allOf([{ op: 'le', field: 'sequence', value: last }, filter]);
  const cursor = services.logs.cursor(webhook.log, bounded, 'forward');
  const stop = (): void => cursor.close(signal.reason as Error);
  signal.addEventListener('abort', stop);
  cursor.moveTo({ at: first });
  try {
    return (await cursor.page(limit).catch(ifDropped({ sequences: [] }))).sequences;
  } finally {
    signal.removeEventListener('abort', stop);
  }
}

/** The numbers of the first `limit` matches from `first` to `last`. An entry that is too costly to test counts as one. */
export async function findEntries(
  sender: Sender,
  filter: Expression | undefined,
  [first, last]: [number, number],
  limit: number,
): Promise<number[]> {
  try {
    return await findPage(sender, filter, [first, last], limit);
  } catch (error) {
    noteTooCostly(sender, error);
  }
  const { cheap, mayPass } = splitByCost(filter);
  const found: number[] = [];
  for (let from = first; found.length < limit;) {
    const candidates = await findPage(sender, cheap, [from, last], FALLBACK_PAGE);
    const entries: Entry[] = [];
    for await (const entry of loadEntries(sender, candidates)) entries.push(entry);
    await forEachYielding(entries, (entry) => {
      if (mayPass(entry)) found.push(entry.sequence);
    });
    if (candidates.length < FALLBACK_PAGE) break;
    from = (candidates.at(-1) ?? last) + 1;
  }
  return found.slice(0, limit);
}

/** Leaves out those that are gone. */
export async function* loadEntries(
  { webhook, services, signal }: Sender,
  sequences: number[],
): AsyncGenerator<Entry, void> {
  try {
    for await (const batch of services.logs.cursor(webhook.log, undefined, 'forward').load(sequences)) {
      signal.throwIfAborted();
      yield* entriesOf(batch);
    }
  } catch (error) {
    if (!isMissingLog(error)) throw error;
  }
}
