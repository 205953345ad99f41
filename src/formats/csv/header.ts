import type { Entry } from '../../entry/entry.js';
import { ENTRY_FIELDS } from '../../entry/fields.js';
import { LogError } from '../../entry/status.js';
import { cellsOf, NO_SEPARATOR, type Punctuation } from './records.js';

const SEPARATORS = [',', ';', '\t', '|'];
/** The most title lines, and the most empty lines, that may come before the header. */
const [OPENING_LINES, EMPTY_LINES] = [10, 20];
const LONGEST_HEADER = 16 * 1024;

/** Excel's way to name the separator. Saved again, the line may be quoted or filled up with empty cells. */
export const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t ]*$/i;

const BY_SPELLING = new Map(ENTRY_FIELDS.map((field) => [field.toLowerCase(), field]));
/** Common aliases of our fields, which the JSON reader accepts. */
const ALIAS = /^(?:message|msg|host|hostname|level|time)$/i;
const KEYED = /^(attributes|decoded)\.(.+)$/is;
const NAME = /^(?:[\p{L}_@$#][\p{L}\p{N} _.:/()#?-]{0,63})?$/u;

export interface Column {
  /** The name as written in the header. */
  name: string;
  field: keyof Entry | 'decoded' | undefined;
  /** The NAME of `attributes.NAME`, or the KEY of `decoded.KEY`. */
  key?: string;
}

export interface Header extends Punctuation {
  columns: Column[];
}

/** People retype `machineId` as `Machine ID` or `machine_id`. */
export function columnNamed(cell: string): Column {
  const name = cell.trim();
  const [, field, key] = KEYED.exec(name) ?? [];
  if (field && key) return { name, field: field.toLowerCase() as 'attributes' | 'decoded', key };
  return { name, field: BY_SPELLING.get(name.toLowerCase().replace(/[\s_-]/g, '')) };
}

export function isKnown({ name, field }: Column): boolean {
  return field !== undefined || ALIAS.test(name);
}

function knownCount({ columns }: Header): number {
  return columns.filter(isKnown).length;
}

function splitBy(text: string, separator: string): Header[] {
  const isPadded = text.split(separator).some((cell) => cell !== cell.trim());
  try {
    const columns = cellsOf(text, { separator, isPadded }).map(columnNamed);
    return [{ separator: columns.length > 1 ? separator : NO_SEPARATOR, isPadded, columns }];
  } catch (error) {
    if (error instanceof LogError) return [];
    throw error;
  }
}

/** Splits a line with the separator that yields the most known columns. Undefined if none yields any. */
export function readHeader(text: string, declared: string | undefined): Header | undefined {
  // A quick exit: this is called for every write, and most are JSON or syslog.
  if (text.length > LONGEST_HEADER || /^[{<[]/.test(text)) return undefined;
  const separators = declared === undefined || declared === '"' ? SEPARATORS : [declared, ...SEPARATORS];
  const [best] = separators
    .flatMap((separator) => splitBy(text, separator))
    .sort((a, b) => knownCount(b) - knownCount(a) || b.columns.length - a.columns.length);
  return best && knownCount(best) > 0 ? best : undefined;
}

/** Whether the line can only be a CSV header, and not a line of another format. */
function isUnmistakable(header: Header, isFirst: boolean): boolean {
  const { columns } = header;
  const names = columns.map(({ name }) => name);
  // This is errpt's summary header with its blanks turned into tabs.
  if (names.includes('T') && names.includes('C')) return false;
  if (!columns.every((column) => isKnown(column) || NAME.test(column.name))) return false;
  // A lone `Description` is errpt's heading, and `description` is our column.
  const isAsExported = columns.every(({ name, field, key }) => name === field || key !== undefined);
  return knownCount(header) > 1 || (isFirst && isAsExported);
}

/** A Markdown code fence, as around a file pasted into a ticket or a chat. */
export const FENCE = /^```\w*\s*$/;

/** A spreadsheet saves an empty row as its separators. */
export function isEmptyLine(text: string): boolean {
  return !/[^\s,;|"]/.test(text) || FENCE.test(text);
}

/** The number of the header's line, if it is among the first `lines` that hold any text. */
export function findHeader(head: string, lines = OPENING_LINES): number | undefined {
  let declared: string | undefined;
  let titles = 0;
  for (const [index, text] of head.split(/\r\n?|\n/, lines + EMPTY_LINES).entries()) {
    const separator = SEPARATOR_LINE.exec(text)?.[1];
    declared ??= separator;
    if (separator !== undefined || isEmptyLine(text)) continue;
    const header = readHeader(text, declared);
    if (header && isUnmistakable(header, titles === 0)) return index + 1;
    if (++titles === lines) break;
  }
  return undefined;
}
