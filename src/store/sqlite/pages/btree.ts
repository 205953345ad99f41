import type { Parameter } from '../connection.js';
import type { PageFile } from './page-file.js';

/*
 * Reads the rows of a table or an index from its pages, as https://sqlite.org/fileformat2.html describes them. SQLite
 * itself stops at the first page that it cannot parse, and trusts any that it can. This goes by the checksums, and
 * goes on.
 */

/** Set in a b-tree page's first byte, it makes the page's type invalid, so that SQLite refuses to read the page. */
export const QUARANTINE_BIT = 0x80;

const TYPE = { indexInterior: 2, tableInterior: 5, indexLeaf: 10, tableLeaf: 13 };
const INTEGER_BYTES = [0, 1, 2, 3, 4, 6, 8];

export interface Row {
  /** Undefined in an index, and in a table WITHOUT ROWID. */
  rowid: number | undefined;
  values: Parameter[];
  /** Part of it lies on a damaged page. */
  isSuspect: boolean;
}

export interface BadPage {
  page: number;
  /** The b-tree page through which SQLite reaches it: itself, unless it is an overflow page. */
  holder: number;
  /** It is wrong on disk, but its rows were read as they were written. */
  isRestored?: true;
}

export interface SchemaObject {
  type: string;
  name: string;
  table: string;
  root: number;
  /** Null for the index of a constraint. */
  sql: string | null;
}

/** Its reads throw a RangeError at the end of the bytes. */
class Scanner {
  readonly bytes: Buffer;
  at: number;

  constructor(bytes: Buffer, at: number) {
    this.bytes = bytes;
    this.at = at;
  }

  varint(): number {
    let value = 0;
    for (let count = 0; count < 8; count++) {
      const byte = this.bytes.readUInt8(this.at++);
      value = value * 128 + (byte & 127);
      if (byte < 128) return value;
    }
    return value * 256 + this.bytes.readUInt8(this.at++);
  }

  take(length: number): Buffer {
    if (this.at + length > this.bytes.length) throw new RangeError('the value ends outside its page');
    return this.bytes.subarray(this.at, (this.at += length));
  }
}

function valueOf(type: number, body: Scanner): Parameter {
  if (type === 0) return null;
  if (type === 6) return Number(body.take(8).readBigInt64BE());
  if (type === 7) return body.take(8).readDoubleBE();
  if (type === 8 || type === 9) return type - 8;
  const length = INTEGER_BYTES[type];
  if (length) return body.take(length).readIntBE(0, length);
  if (type < 12) throw new RangeError('the value has no type');
  const bytes = body.take(Math.floor((type - 12) / 2));
  return type % 2 === 0 ? bytes : bytes.toString();
}

function valuesOf(record: Buffer): Parameter[] {
  const header = new Scanner(record, 0);
  const end = header.varint();
  const body = new Scanner(record, end);
  const values: Parameter[] = [];
  while (header.at < end) values.push(valueOf(header.varint(), body));
  return values;
}

/** How much of a record lies on its b-tree page. The rest is in a chain of overflow pages. */
function localBytes(size: number, pageSize: number, isTable: boolean): number {
  const most = isTable ? pageSize - 35 : Math.floor(((pageSize - 12) * 64) / 255) - 23;
  if (size <= most) return size;
  const least = Math.floor(((pageSize - 12) * 32) / 255) - 23;
  const fitted = least + ((size - least) % (pageSize - 4));
  return fitted <= most ? fitted : least;
}

/** Adds the overflow pages that are wrong on disk to `bad`. */
function readCell(
  file: PageFile,
  cell: Scanner,
  isTable: boolean,
  bad: Omit<BadPage, 'holder'>[],
): Omit<Row, 'isSuspect'> {
  const size = cell.varint();
  if (size > file.pageCount * file.pageSize) throw new RangeError('the row is larger than its file');
  const rowid = isTable ? cell.varint() : undefined;
  const local = cell.take(localBytes(size, file.pageSize, isTable));
  const pieces = [local];
  let next = local.length < size ? cell.take(4).readUInt32BE() : 0;
  for (let left = size - local.length; left > 0; left -= file.pageSize - 4) {
    if (next < 2 || next > file.pageCount) throw new RangeError('the row ends outside its file');
    const { bytes, state } = file.read(next);
    if (state !== 'sound') bad.push({ page: next, ...(state === 'restorable' && { isRestored: true }) });
    pieces.push(bytes.subarray(4));
    next = bytes.readUInt32BE();
  }
  return { rowid, values: valuesOf(Buffer.concat(pieces, size)) };
}

function attempt<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** The rows of a b-tree, in no certain order, and the pages whose rows cannot be trusted or read. */
export function* readTree(
  file: PageFile,
  number: number,
  seen = new Set<number>(),
): Generator<Row | BadPage> {
  const own: BadPage = { page: number, holder: number };
  if (number < 1 || number > file.pageCount || seen.has(number)) {
    yield own;
    return;
  }
  seen.add(number);
  const { bytes, state } = file.read(number);
  const header = number === 1 ? 100 : 0;
  const type = (bytes[header] ?? 0) & ~QUARANTINE_BIT;
  const isInterior = type === TYPE.indexInterior || type === TYPE.tableInterior;
  const isDamaged = state === 'damaged' || !Object.values(TYPE).includes(type);
  if (state === 'restorable') yield { ...own, isRestored: true };
  if (isDamaged) {
    yield own;
    for (const child of file.childrenOf(number)) yield* readTree(file, child, seen);
    if (type !== TYPE.tableLeaf) return;
  }

  const pointers = header + (isInterior ? 12 : 8);
  const end = Math.min(pointers + 2 * bytes.readUInt16BE(header + 3), bytes.length);
  for (let pointer = pointers; pointer < end; pointer += 2) {
    const cell = new Scanner(bytes, bytes.readUInt16BE(pointer));
    if (isInterior) yield* readTree(file, attempt(() => cell.take(4).readUInt32BE()) ?? 0, seen);
    if (type === TYPE.tableInterior) continue;
    const bad: Omit<BadPage, 'holder'>[] = [];
    const row = attempt(() => readCell(file, cell, type === TYPE.tableLeaf, bad));
    const hasLostPage = bad.some(({ isRestored }) => !isRestored);
    if (row) yield { ...row, isSuspect: isDamaged || hasLostPage };
    if (isDamaged) continue;
    for (const page of bad) yield { ...page, holder: number };
    if (!row && !hasLostPage) yield own;
  }
  if (isInterior) yield* readTree(file, bytes.readUInt32BE(header + 8), seen);
}

/** The file's tables and indexes. Undefined if their list is damaged. */
export function readSchema(file: PageFile): SchemaObject[] | undefined {
  const objects: SchemaObject[] = [];
  for (const found of readTree(file, 1)) {
    if ('page' in found && found.isRestored) continue;
    if ('page' in found || found.isSuspect) return undefined;
    const [type, name, table, root, sql] = found.values as [string, string, string, number, string | null];
    objects.push({ type, name, table, root, sql });
  }
  return objects;
}
