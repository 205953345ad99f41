import { ACKNOWLEDGEMENTS, COLUMN, Chunk, type Row, type StoredChunk } from '../chunks/chunk.js';
import { NUMBER_BYTES, readColumn, writeColumn } from '../chunks/encoding.js';
import type { CacheMap } from '../engine/cache.js';
import { DICTIONARIES, type Dictionary } from '../engine/dictionaries/dictionaries.js';
import { chunksWith, numbersIn, type Log } from '../engine/log.js';
import { BLOCK_SIZE, blockOf } from './summary.js';

/** A block's ids and times, each indexed by `sequence - start`. */

/** A `damaged` entry is in a chunk that cannot be read. It is also `present`, so that it can be cleared by its number. */
export const FLAG = { present: 1, acknowledged: 2, noted: 4, damaged: 8 } as const;
export const ALL_PRESENT = new Uint8Array(BLOCK_SIZE).fill(FLAG.present);

export const TIME_COLUMNS = ['timestamp', 'receivedAt'] as const;
export type TimeColumn = (typeof TIME_COLUMNS)[number];
export type ColumnName = Dictionary | TimeColumn;

export const COLUMN_NAMES: readonly ColumnName[] = [...DICTIONARIES, ...TIME_COLUMNS];

export type Columns = Record<Dictionary, Uint32Array> &
  Record<TimeColumn, Float64Array> & { flags: Uint8Array };

export function emptyColumns(): Columns {
  const ids = (): Uint32Array => new Uint32Array(BLOCK_SIZE);
  return {
    ...{ template: ids(), host: ids(), device: ids(), finding: ids() },
    ...{ timestamp: new Float64Array(BLOCK_SIZE), receivedAt: new Float64Array(BLOCK_SIZE) },
    flags: new Uint8Array(BLOCK_SIZE),
  };
}

export function flagsOf({ acknowledged, note }: Pick<Row, 'acknowledged'> & { note: unknown }): number {
  return FLAG.present + (acknowledged ? FLAG.acknowledged : 0) + (note ? FLAG.noted : 0);
}

function isTime(name: ColumnName): boolean {
  return name === 'timestamp' || name === 'receivedAt';
}

export function packColumn(name: ColumnName, values: ArrayLike<number>): Uint8Array {
  const bytes = Buffer.allocUnsafe(BLOCK_SIZE * NUMBER_BYTES);
  return bytes.subarray(0, writeColumn(bytes, 0, values, isTime(name)));
}

export function unpackColumn(name: ColumnName, bytes: Uint8Array): Uint32Array | Float64Array {
  const values = new Float64Array(BLOCK_SIZE);
  readColumn(bytes, 0, values, 0, BLOCK_SIZE, isTime(name));
  return isTime(name) ? values : new Uint32Array(values);
}

/** The newest block, which has no stored columns yet. */
export interface OpenColumns {
  last: number;
  edits: number;
  columns: Columns;
  hasDamage: boolean;
  /** What has been made from the columns. */
  derived: CacheMap;
}

export function addChunk(columns: Columns, chunk: Chunk, last = Infinity): void {
  for (let index = 0; index < chunk.count && chunk.at(COLUMN.sequence, index) <= last; index++) {
    const place = chunk.at(COLUMN.sequence, index) % BLOCK_SIZE;
    // Spelt out, since computed keys make this several times slower.
    columns.template[place] = chunk.at(COLUMN.template, index);
    columns.host[place] = chunk.at(COLUMN.host, index);
    columns.device[place] = chunk.at(COLUMN.device, index);
    columns.finding[place] = chunk.at(COLUMN.finding, index);
    columns.timestamp[place] = chunk.at(COLUMN.timestamp, index);
    columns.receivedAt[place] = chunk.at(COLUMN.receivedAt, index);
    const acknowledged = ACKNOWLEDGEMENTS[chunk.at(COLUMN.acknowledged, index)];
    columns.flags[place] = flagsOf({ acknowledged, note: chunk.at(COLUMN.note, index) });
  }
}

export function addDamagedChunk({ flags }: Columns, { first, last }: StoredChunk): void {
  flags.fill(FLAG.present | FLAG.damaged, first % BLOCK_SIZE, (last % BLOCK_SIZE) + 1);
}

/** Reads only the chunks that have come since the last call, unless the log was edited. */
export function openColumnsOf(log: Log): OpenColumns {
  const { last, counters, cached } = log;
  const start = blockOf(last + 1) * BLOCK_SIZE;
  const previous = cached.get('open block') as OpenColumns | undefined;
  const known =
    previous?.edits === counters.edits && previous.last >= start - 1 && previous.last <= last
      ? previous
      : undefined;
  if (known?.last === last) return known;
  const columns = known ? structuredClone(known.columns) : emptyColumns();
  const open: OpenColumns = {
    last,
    edits: counters.edits,
    columns,
    hasDamage: known?.hasDamage ?? false,
    derived: new Map(),
  };
  for (const stored of chunksWith(
    log,
    numbersIn({ low: known ? known.last + 1 : Math.max(start, log.first), high: last }),
  )) {
    const chunk = Chunk.unpack(stored);
    if (chunk) addChunk(columns, chunk, last);
    else {
      addDamagedChunk(columns, stored);
      open.hasDamage = true;
    }
  }
  cached.set('open block', open);
  return open;
}
