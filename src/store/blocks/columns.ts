import { ACKNOWLEDGEMENTS, COLUMN, Run, type Row, type StoredRun } from '../chunks/chunk.js';
import { NUMBER_BYTES, readColumn, writeColumn } from '../chunks/varints.js';
import type { Holder } from '../engine/cache.js';
import { numbersIn, runsWith, unpack } from '../engine/chunks.js';
import { DICTIONARIES, type Dictionary } from '../engine/dictionaries/dictionaries.js';
import type { Log } from '../engine/log.js';
import { BLOCK_SIZE, blockOf } from './summary.js';

/** A block's ids and times, each indexed by `sequence - start`. */

export const FLAG = { present: 1, acknowledged: 2, noted: 4 } as const;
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
  /** Its entries are flagged as present, so that they can be found by number and cleared. */
  damagedRun?: StoredRun | undefined;
  /** What has been made from the columns. */
  made: Holder;
}

export function addRun(columns: Columns, run: Run, last = Infinity): void {
  for (let index = 0; index < run.count && run.at(COLUMN.sequence, index) <= last; index++) {
    const place = run.at(COLUMN.sequence, index) % BLOCK_SIZE;
    // Spelt out, since computed keys make this several times slower.
    columns.template[place] = run.at(COLUMN.template, index);
    columns.host[place] = run.at(COLUMN.host, index);
    columns.device[place] = run.at(COLUMN.device, index);
    columns.finding[place] = run.at(COLUMN.finding, index);
    columns.timestamp[place] = run.at(COLUMN.timestamp, index);
    columns.receivedAt[place] = run.at(COLUMN.receivedAt, index);
    const acknowledged = ACKNOWLEDGEMENTS[run.at(COLUMN.acknowledged, index)];
    columns.flags[place] = flagsOf({ acknowledged, note: run.at(COLUMN.note, index) });
  }
}

/** Reads only the runs that have come since the last call, unless the log was edited. */
export function openColumnsOf(log: Log): OpenColumns {
  const { last, ledger, cache } = log;
  const start = blockOf(last + 1) * BLOCK_SIZE;
  const cached = cache.get('open block') as OpenColumns | undefined;
  const known =
    cached?.edits === ledger.edits && cached.last >= start - 1 && cached.last <= last ? cached : undefined;
  if (known?.last === last) return known;
  const columns = known ? structuredClone(known.columns) : emptyColumns();
  const open: OpenColumns = { ...known, last, edits: ledger.edits, columns, made: new Map() };
  for (const stored of runsWith(
    log,
    numbersIn({ low: known ? known.last + 1 : Math.max(start, log.first), high: last }),
  )) {
    const run = Run.unpack(stored);
    if (run) addRun(columns, run, last);
    else {
      columns.flags.fill(FLAG.present, stored.first - start, stored.last - start + 1);
      open.damagedRun = stored;
    }
  }
  cache.set('open block', open);
  return open;
}

export function soundColumnsOf(log: Log, { columns, damagedRun }: OpenColumns): Columns {
  if (damagedRun) unpack(log, damagedRun);
  return columns;
}
