import type { Client, Entry } from '../../client/index.js';
import { LIMITS } from '../../entry/limits.js';
import { pause } from '../../runtime/pause.js';
import { MAX_ROWS, type RowWindow } from './row-window.js';

const SWEEP_MS = 2000;

/**
 * Takes replaced entries out of a live table until the signal is aborted. The stream alone cannot: a fuller
 * version may fall outside its filter, or be replaced in turn before it is sent.
 */
export async function sweepReplaced(
  client: Client,
  rowWindow: RowWindow,
  signal: AbortSignal,
  onReplaced: () => void,
): Promise<void> {
  const from = rowWindow.maxSequence + 1;
  let cursor: string | undefined;
  async function sweep(): Promise<void> {
    const news = await client.page({
      ...{ match: 'replaces > 0', direction: 'forward', from, cursor },
      ...{ fields: 'replaces', limit: LIMITS.pageSize, signal },
    });
    if (news.entries.length > 0) {
      const sequence = rowWindow.rows.map((row) => row.sequence);
      const { entries } = await client.page({ sequence, fields: 'sequence', limit: MAX_ROWS, signal });
      const listed = new Set(entries.map((entry) => entry.sequence));
      rowWindow.remove(sequence.filter((number) => !listed.has(number)));
      onReplaced();
    }
    cursor = news.next;
  }
  while (!signal.aborted) {
    await pause(SWEEP_MS, signal);
    // The stream reports an outage, and the next sweep starts where this one did.
    await sweep().catch(() => undefined);
  }
}

/** The number of the version that stands for this entry's event today. */
export async function latestVersion(client: Client, entry: Entry, signal: AbortSignal): Promise<number> {
  const next = entry.replacedBy && (await client.get(entry.replacedBy, { signal }));
  return next ? latestVersion(client, next, signal) : (entry.replacedBy ?? entry.sequence);
}
