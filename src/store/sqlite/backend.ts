import type { Removal } from '../../log/tables.js';
import { PARTS } from '../blocks/block.js';
import type { StoredChunk } from '../chunks/chunk.js';
import {
  FETCH,
  IDENTITY_PREFIX_LENGTH,
  type DictionaryEntry,
  type FetchedChunks,
  type HistoryRow,
  type LogState,
  type Replaced,
  type Backend,
  type StoredHeader,
  type StoredPart,
} from '../engine/backend.js';
import { DICTIONARIES, type Dictionary } from '../engine/dictionaries/dictionaries.js';
import { unpack } from '../engine/log.js';
import type { Connection } from './connection.js';

const LISTED = 'IN (SELECT value FROM json_each(?))';
const CHUNK_COLUMNS = 'first, last, count, size, bytes';

type ChunkRow = [first: number, last: number, count: number, size: number, bytes: Uint8Array];

function chunkOf([first, last, count, size, bytes]: ChunkRow): StoredChunk {
  return { first, last, count, size, bytes };
}

/** Each dictionary has a range of row ids to itself. */
const ID_RANGE = 2 ** 48;

function baseOf(dictionary: Dictionary): number {
  return DICTIONARIES.indexOf(dictionary) * ID_RANGE;
}

/** Reads every chunk of a log, and names the first that is damaged. */
export function checkChunks(connection: Connection, log: LogState): void {
  for (const row of connection.iterate<ChunkRow>(`SELECT ${CHUNK_COLUMNS} FROM runs_${log.id}`))
    unpack(log, chunkOf(row));
}

export class SqliteBackend implements Backend {
  readonly #connection: Connection;
  readonly #log: number;

  constructor(connection: Connection, log: number) {
    this.#connection = connection;
    this.#log = log;
  }

  chunks(sequences: number[]): FetchedChunks {
    const sql = `SELECT ${CHUNK_COLUMNS} FROM runs_${this.#log} WHERE last >= ? ORDER BY last LIMIT 1`;
    const chunks: StoredChunk[] = [];
    let [size, consumed] = [0, 0];
    /** The numbers that the last look has answered for, those of a gap before its chunk included. */
    let [low, high] = [0, -1];
    for (const sequence of sequences) {
      if (
        (sequence < low || sequence > high) &&
        !chunks.some(({ first, last }) => first <= sequence && sequence <= last)
      ) {
        if (chunks.length >= FETCH.chunks || size >= FETCH.size) break;
        const [row] = this.#connection.rows<ChunkRow>(sql, sequence);
        const chunk = row && chunkOf(row);
        if (chunk && chunk.first <= sequence) {
          [low, high] = [chunk.first, chunk.last];
          chunks.push(chunk);
          size += chunk.size;
        } else [low, high] = [sequence, (chunk?.first ?? Infinity) - 1];
      }
      consumed++;
    }
    return { chunks, consumed };
  }

  firstFrom(sequence: number): number | undefined {
    const sql = `SELECT first FROM runs_${this.#log} WHERE last >= ? ORDER BY last LIMIT 1`;
    return this.#connection.value(sql, sequence) as number | undefined;
  }

  replaceChunks(gone: number[], added: StoredChunk[]): void {
    if (gone.length > 0)
      this.#connection.run(`DELETE FROM runs_${this.#log} WHERE last ${LISTED}`, JSON.stringify(gone));
    for (const { first, last, count, size, bytes } of added)
      this.#connection.run(
        `INSERT INTO runs_${this.#log} (${CHUNK_COLUMNS}) VALUES (?, ?, ?, ?, ?)`,
        first,
        last,
        count,
        size,
        bytes,
      );
  }

  headers(start: number, end: number, edit: number): StoredHeader[] {
    const sql = `SELECT block, header FROM blocks_${this.#log} WHERE block < ? AND (block >= ? OR edit > ?)`;
    return this.#connection.rows(sql, end, start, edit);
  }

  parts(part: number, low: number, high: number): StoredPart[] {
    const ids = Array.from({ length: high - low + 1 }, (_, step) => (low + step) * PARTS.length + part);
    const sql = `SELECT id / ${PARTS.length}, bytes FROM parts_${this.#log} WHERE id ${LISTED}`;
    return this.#connection.rows(sql, JSON.stringify(ids));
  }

  saveBlock([block, header]: StoredHeader, edit: number, parts?: Uint8Array[]): void {
    this.#connection.run(`REPLACE INTO blocks_${this.#log} VALUES (?, ?, ?)`, block, edit, header);
    if (!parts) return;
    const start = block * PARTS.length;
    this.#connection.run(
      `DELETE FROM parts_${this.#log} WHERE id >= ? AND id < ?`,
      start,
      start + PARTS.length,
    );
    for (const [part, bytes] of parts.entries())
      this.#connection.run(`INSERT INTO parts_${this.#log} VALUES (?, ?)`, start + part, bytes);
  }

  removeBlocksBefore(block: number): void {
    this.#connection.run(`DELETE FROM blocks_${this.#log} WHERE block < ?`, block);
    this.#connection.run(`DELETE FROM parts_${this.#log} WHERE id < ?`, block * PARTS.length);
  }

  dictionaryEntries(dictionary: Dictionary, ids: number[]): DictionaryEntry[] {
    const sql = `SELECT id % ${ID_RANGE}, digest, members FROM definitions_${this.#log} WHERE id ${LISTED}`;
    return this.#connection.rows(sql, JSON.stringify(ids.map((id) => baseOf(dictionary) + id)));
  }

  dictionaryEntriesByDigest(dictionary: Dictionary, digests: number[]): DictionaryEntry[] {
    const sql = `SELECT id % ${ID_RANGE}, digest, members FROM definitions_${this.#log}
      WHERE digest ${LISTED} AND id / ${ID_RANGE} = ?`;
    return this.#connection.rows(sql, JSON.stringify(digests), DICTIONARIES.indexOf(dictionary));
  }

  dictionaryIds(dictionary: Dictionary, after: number): number[] {
    const sql = `SELECT id % ${ID_RANGE} AS n FROM definitions_${this.#log} WHERE id > ? AND id < ? ORDER BY id`;
    return this.#connection.numbers(sql, baseOf(dictionary) + after, baseOf(dictionary) + ID_RANGE);
  }

  addDictionaryEntries(dictionary: Dictionary, dictionaryEntries: DictionaryEntry[]): void {
    for (const [id, digest, members] of dictionaryEntries)
      this.#connection.run(
        `INSERT INTO definitions_${this.#log} VALUES (?, ?, ?)`,
        baseOf(dictionary) + id,
        digest,
        members,
      );
  }

  removeDictionaryEntries(dictionary: Dictionary, ids: number[]): void {
    const listed = JSON.stringify(ids.map((id) => baseOf(dictionary) + id));
    this.#connection.run(`DELETE FROM definitions_${this.#log} WHERE id ${LISTED}`, listed);
  }

  knownIdentities(identities: string[]): string[] {
    const sql = `SELECT key AS n FROM json_each(?) WHERE EXISTS (SELECT 1 FROM identities_${this.#log} WHERE identity = value)`;
    return this.#connection.numbers(sql, JSON.stringify(identities)).map((index) => identities[index] ?? '');
  }

  addIdentities(identities: string[]): string[] {
    const known = new Set(this.knownIdentities(identities));
    const unseen = identities.filter((identity) => !known.has(identity));
    this.#insertIdentities(unseen);
    return unseen;
  }

  addIdentitiesWithNewPrefix(identities: string[]): string[] {
    const stem = `substr(value, 1, ${IDENTITY_PREFIX_LENGTH})`;
    const next = `SELECT identity FROM identities_${this.#log} WHERE identity >= ${stem} ORDER BY identity LIMIT 1`;
    const sql = `SELECT key AS n FROM json_each(?) WHERE substr((${next}), 1, ${IDENTITY_PREFIX_LENGTH}) = ${stem}`;
    const doubtful = new Set(this.#connection.numbers(sql, JSON.stringify(identities)));
    this.#insertIdentities(identities.filter((_, index) => !doubtful.has(index)));
    return identities.filter((_, index) => doubtful.has(index));
  }

  #insertIdentities(identities: string[]): void {
    const added = this.#connection.run(
      `INSERT OR IGNORE INTO identities_${this.#log} SELECT value FROM json_each(?)`,
      JSON.stringify(identities),
    );
    this.#connection.run('UPDATE logs SET identities = identities + ? WHERE id = ?', added, this.#log);
  }

  addReplaced(entries: Replaced[]): void {
    for (const [sequence, successor, line] of entries) {
      this.#connection.run(
        `UPDATE replaced_${this.#log} SET successor = ? WHERE successor = ?`,
        successor,
        sequence,
      );
      this.#connection.run(`INSERT INTO replaced_${this.#log} VALUES (?, ?, ?)`, sequence, successor, line);
    }
  }

  addRemovals(log: string, removals: Removal[]): void {
    const sql = 'INSERT INTO removals (log, count, entries) VALUES (?, ?, ?)';
    this.#connection.run(sql, log, removals.length, JSON.stringify(removals));
  }

  removeReplaced(successors: number[]): number[] {
    const sql = `DELETE FROM replaced_${this.#log} WHERE successor ${LISTED} RETURNING sequence`;
    return this.#connection.rows<[number]>(sql, JSON.stringify(successors)).flat();
  }

  history(blocks: number[]): HistoryRow[] {
    const sql = `SELECT block, number, json FROM history WHERE log = ? AND block ${LISTED} ORDER BY block, number`;
    return this.#connection.rows(sql, this.#log, JSON.stringify(blocks));
  }

  addHistory(rows: [block: number, json: string][]): void {
    const sql =
      'INSERT INTO history SELECT ?, ?, coalesce(max(number), 0) + 1, ? FROM history WHERE log = ? AND block = ?';
    for (const [block, json] of rows) this.#connection.run(sql, this.#log, block, json, this.#log, block);
  }

  replaceHistory(rows: HistoryRow<string | null>[]): void {
    const where = 'WHERE log = ? AND block = ? AND number = ?';
    for (const [block, number, json] of rows) {
      if (json === null) this.#connection.run(`DELETE FROM history ${where}`, this.#log, block, number);
      else this.#connection.run(`UPDATE history SET json = ? ${where}`, json, this.#log, block, number);
    }
  }
}
