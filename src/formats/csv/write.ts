import { stringify } from 'csv-stringify/sync';
import { guarded } from './guard.js';

function own(object: unknown, key: string): unknown {
  const isThere = typeof object === 'object' && object !== null && Object.hasOwn(object, key);
  return isThere ? (object as Record<string, unknown>)[key] : undefined;
}

function cellOf(entry: object, column: string): string {
  const dot = column.indexOf('.');
  const value =
    dot === -1 ? own(entry, column) : own(own(entry, column.slice(0, dot)), column.slice(dot + 1));
  if (typeof value === 'string') return guarded(value);
  return value === undefined || value === null ? '' : JSON.stringify(value);
}

function lines(rows: string[][]): string {
  return stringify(rows, {
    record_delimiter: 'windows',
    // Quoting cells with a semicolon or a tab keeps them whole where those are the separator.
    quoted_match: /[\r\n;\t]/,
    // A row of one empty cell would be a blank line, which readers pass over.
    quoted_empty: rows[0]?.length === 1 || undefined,
  });
}

/** A column is a field, or one key of a field, as in `attributes.NAME` and `decoded.KEY`. */
export function csvHeader(columns: readonly string[]): string {
  return lines([[...columns]]);
}

export function csvRows(entries: readonly object[], columns: readonly string[]): string {
  return lines(entries.map((entry) => columns.map((column) => cellOf(entry, column))));
}
