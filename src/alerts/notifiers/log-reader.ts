import { entriesOf } from '../../entry/batch.js';
import type { Entry } from '../../entry/entry.js';
import { LogError } from '../../entry/status.js';
import { allOf, type Expression } from '../../match/expression.js';
import type { Sender } from '../delivery/sender.js';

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

/** The numbers of the first `limit` matches from `first` to `last`. */
export async function findEntries(
  { webhook, services }: Sender,
  filter: Expression | undefined,
  [first, last]: [number, number],
  limit: number,
): Promise<number[]> {
  const bounded = allOf([{ op: 'le', field: 'sequence', value: last }, filter]);
  const cursor = services.logs.cursor(webhook.log, bounded, 'forward');
  cursor.moveTo({ at: first });
  return (await cursor.page(limit).catch(ifDropped({ sequences: [] }))).sequences;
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
