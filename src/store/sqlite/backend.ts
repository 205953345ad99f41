import { PARTS } from '../blocks/block.js';
import type { StoredRun } from '../chunks/chunk.js';
import {
  FETCH,
  STEM_LENGTH,
  type Definition,
  type FetchedRuns,
  type LogState,
  type Replaced,
  type Shelf,
  type StoredHeader,
  type StoredPart,
} from '../engine/backend.js';
import { unpack } from '../engine/chunks.js';
import { DICTIONARIES, type Dictionary } from '../engine/dictionaries/dictionaries.js';
import type { Connection } from './connection.js';

const LISTED = 'IN (SELECT value FROM json_each(?))';
const RUN = 'first, last, count, size, bytes';

type RunRow = [first: number, last: number, count: number, size: number, bytes: Uint8Array];

function runOf([first, last, count, size, bytes]: RunRow): StoredRun {
  return { first, last, count, size, bytes };
}

/** Each dictionary has a range of row ids to itself. */
const ID_RANGE = 2 ** 48;

function baseOf(dictionary: Dictionary): number {
  return DICTIONARIES.indexOf(dictionary) * ID_RANGE;
}

/** Reads every run of a log, and names the first that is damaged. */
export function checkRuns(connection: Connection, log: LogState): void {
  for (const row of connection.iterate<RunRow>(`SELECT ${RUN} FROM runs_${log.id}`)) unpack(log, runOf(row));
}

export class SqliteShelf implements Shelf {
  readonly #connection: Connection;
  readonly #log: number;

  constructor(connection: Connection, log: number) {
    this.#connection = connection;
    this.#log = log;
  }

  runs(sequences: number[]): FetchedRuns {
    const sql = `SELECT ${RUN} FROM runs_${this.#log} WHERE last >= ? ORDER BY last LIMIT 1`;
    const runs: StoredRun[] = [];
    let [size, consumed] = [0, 0];
    /** The numbers that the last look has answered for, those of a gap before its run included. */
    let [low, high] = [0, -1];
    for (const sequence of sequences) {
      if (
        (sequence < low || sequence > high) &&
        !runs.some(({ first, last }) => first <= sequence && sequence <= last)
      ) {
        if (runs.length >= FETCH.runs || size >= FETCH.size) break;
        const [row] = this.#connection.rows<RunRow>(sql, sequence);
        const run = row && runOf(row);
        if (run && run.first <= sequence) {
          [low, high] = [run.first, run.last];
          runs.push(run);
          size += run.size;
        } else [low, high] = [sequence, (run?.first ?? Infinity) - 1];
      }
      consumed++;
    }
    return { runs, consumed };
  }

  firstFrom(sequence: number): number | undefined {
    const sql = `SELECT first FROM runs_${this.#log} WHERE last >= ? ORDER BY last LIMIT 1`;
    return this.#connection.value(sql, sequence) as number | undefined;
  }

  replaceRuns(gone: number[], added: StoredRun[]): void {
    if (gone.length > 0)
      this.#connection.run(`DELETE FROM runs_${this.#log} WHERE last ${LISTED}`, JSON.stringify(gone));
    for (const { first, last, count, size, bytes } of added)
      this.#connection.run(
        `INSERT INTO runs_${this.#log} (${RUN}) VALUES (?, ?, ?, ?, ?)`,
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

  definitions(dictionary: Dictionary, ids: number[]): Definition[] {
    const sql = `SELECT id % ${ID_RANGE}, digest, members FROM definitions_${this.#log} WHERE id ${LISTED}`;
    return this.#connection.rows(sql, JSON.stringify(ids.map((id) => baseOf(dictionary) + id)));
  }

  definitionsByDigest(dictionary: Dictionary, digests: number[]): Definition[] {
    const sql = `SELECT id % ${ID_RANGE}, digest, members FROM definitions_${this.#log}
      WHERE digest ${LISTED} AND id / ${ID_RANGE} = ?`;
    return this.#connection.rows(sql, JSON.stringify(digests), DICTIONARIES.indexOf(dictionary));
  }

  definitionIds(dictionary: Dictionary, after: number): number[] {
    const sql = `SELECT id % ${ID_RANGE} AS n FROM definitions_${this.#log} WHERE id > ? AND id < ? ORDER BY id`;
    return this.#connection.numbers(sql, baseOf(dictionary) + after, baseOf(dictionary) + ID_RANGE);
  }

  addDefinitions(dictionary: Dictionary, definitions: Definition[]): void {
    for (const [id, digest, members] of definitions)
      this.#connection.run(
        `INSERT INTO definitions_${this.#log} VALUES (?, ?, ?)`,
        baseOf(dictionary) + id,
        digest,
        members,
      );
  }

  removeDefinitions(dictionary: Dictionary, ids: number[]): void {
    const listed = JSON.stringify(ids.map((id) => baseOf(dictionary) + id));
    this.#connection.run(`DELETE FROM definitions_${this.#log} WHERE id ${LISTED}`, listed);
  }

  recall(identities: string[]): string[] {
    const sql = `SELECT key AS n FROM json_each(?) WHERE EXISTS (SELECT 1 FROM identities_${this.#log} WHERE identity = value)`;
    return this.#connection.numbers(sql, JSON.stringify(identities)).map((index) => identities[index] ?? '');
  }

  remember(identities: string[]): string[] {
    const known = new Set(this.recall(identities));
    const unseen = identities.filter((identity) => !known.has(identity));
    this.#addIdentities(unseen);
    return unseen;
  }

  rememberFresh(identities: string[]): string[] {
    const stem = `substr(value, 1, ${STEM_LENGTH})`;
    const next = `SELECT identity FROM identities_${this.#log} WHERE identity >= ${stem} ORDER BY identity LIMIT 1`;
    const sql = `SELECT key AS n FROM json_each(?) WHERE substr((${next}), 1, ${STEM_LENGTH}) = ${stem}`;
    const doubtful = new Set(this.#connection.numbers(sql, JSON.stringify(identities)));
    this.#addIdentities(identities.filter((_, index) => !doubtful.has(index)));
    return identities.filter((_, index) => doubtful.has(index));
  }

  #addIdentities(identities: string[]): void {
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

  removeReplaced(successors: number[]): void {
    this.#connection.run(
      `DELETE FROM replaced_${this.#log} WHERE successor ${LISTED}`,
      JSON.stringify(successors),
    );
  }
}
