import type { Client, Entry } from '../../client/index.js';
import { pause } from '../../runtime/pause.js';
import type { Query } from '../filter.js';
import { MAX_ROWS, type RowWindow } from './row-window.js';

const SWEEP_MS = 3000;

/**
 * Until the signal is aborted, takes the rows that no longer match out of a live table: those that were replaced,
 * cleared or acknowledged, or have left the time range. The stream tells only of entries that arrive.
 */
export async function sweepRows(
  client: Client,
  filter: Query,
  rowWindow: RowWindow,
  signal: AbortSignal,
  onRemoved: () => void,
): Promise<void> {
  async function sweep(): Promise<void> {
    const sequence = rowWindow.rows.map((row) => row.sequence);
    if (sequence.length === 0 || document.hidden) return;
    const { entries } = await client.page({
      ...filter,
      sequence,
      fields: 'sequence',
      limit: MAX_ROWS,
      signal,
    });
    const listed = new Set(entries.map((entry) => entry.sequence));
    if (listed.size === sequence.length) return;
    rowWindow.remove(sequence.filter((number) => !listed.has(number)));
    onRemoved();
  }
  while (!signal.aborted) {
    await pause(SWEEP_MS, signal);
    // The stream reports an outage.
    await sweep().catch(() => undefined);
  }
}

/** The number of the version that stands for this entry's event today. */
export async function latestVersion(client: Client, entry: Entry, signal: AbortSignal): Promise<number> {
  const next = entry.replacedBy && (await client.get(entry.replacedBy, { signal }));
  return next ? latestVersion(client, next, signal) : (entry.replacedBy ?? entry.sequence);
}
