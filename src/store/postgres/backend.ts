import { PARTS } from '../blocks/block.js';
import { FETCH, type FetchedChunks, type Backend } from '../engine/backend.js';
import { DICTIONARIES, type Dictionary } from '../engine/dictionaries/dictionaries.js';
import type { Log } from './catalog.js';
import { numberArray, numbers } from './connection/session.js';
import { knownIdentities, addIdentities, addIdentitiesWithNewPrefix } from './identities.js';

export type AsyncBackend = {
  [Name in keyof Backend]: (...args: Parameters<Backend[Name]>) => Promise<ReturnType<Backend[Name]>>;
};

/** What a row takes besides its bytes, with its share of the index. */
const ROW_BYTES = 100;

/** The last row has only `count`, which is then how many of the numbers were dealt with. */
export type ChunkRow = [first: number, last: number, count: number, size: number, bytes: Buffer];

/** A FROM item that gives RunRows. */
export function readChunks(log: number | string, sequences: number[]): string {
  return `read_runs(${log}, ${numberArray(sequences)}, ${FETCH.chunks}, ${FETCH.size})`;
}

export function fetchedFrom(rows: ChunkRow[]): FetchedChunks {
  const chunks = rows
    .slice(0, -1)
    .map(([first, last, count, size, bytes]) => ({ first, last, count, size, bytes }));
  return { chunks, consumed: rows.at(-1)?.[2] ?? 0 };
}

function inDictionary(log: number, dictionary: Dictionary): string {
  return `log = ${log} AND dictionary = ${DICTIONARIES.indexOf(dictionary)}`;
}

/** Looks each one up. Given `= ANY(...)` and stale statistics, the planner might read all the log's rows. */
function each(table: string, condition: string, values: number[], columns = 'ctid'): string {
  return `SELECT found.* FROM unnest(${numberArray(values)}) wanted,
    LATERAL (SELECT ${columns} FROM ${table} WHERE ${condition} = wanted OFFSET 0) found`;
}

export function selectDictionaryEntries(log: number, dictionary: Dictionary, ids: number[]): string {
  return each('definitions', `${inDictionary(log, dictionary)} AND id`, ids, 'id, digest, members');
}

/** Byte strings travel as one value, since the driver would spell an array of them out in hex. */
function joined(values: Uint8Array[]): [bytes: Buffer, starts: string, lengths: string] {
  let end = 1;
  const starts = values.map(({ length }) => (end += length) - length);
  return [Buffer.concat(values), numbers(starts), numbers(values.map(({ length }) => length))];
}

/** A log's rows, within the session's transaction. It keeps the log's total of bytes up to date. */
export function backendOf(log: Log): AsyncBackend {
  const { session, id } = log;
  const grow = (lengths: number[]): void => {
    for (const length of lengths) log.growth.bytes += ROW_BYTES + length;
  };
  async function remove(table: string, condition: string, column: string): Promise<void> {
    const [bytes] = await session.row<[number]>(
      `WITH gone AS (DELETE FROM ${table} WHERE ${condition} RETURNING coalesce(octet_length(${column}), 0) AS length)
       SELECT coalesce(sum(${ROW_BYTES} + length), 0) FROM gone`,
    );
    log.growth.bytes -= bytes;
  }
  const removeEach = (table: string, condition: string, values: number[], column: string): Promise<void> =>
    remove(table, `ctid = ANY(ARRAY(${each(table, condition, values)}))`, column);
  const allParts = `log = ${id} AND part = ANY('${numbers([...PARTS.keys()])}')`;

  return {
    chunks: async (sequences) =>
      fetchedFrom(await session.rows<ChunkRow>(`SELECT * FROM ${readChunks(id, sequences)}`)),

    async firstFrom(sequence) {
      const sql = `SELECT first FROM runs WHERE log = ${id} AND last >= ${sequence} ORDER BY last LIMIT 1`;
      return (await session.rows<[number]>(sql))[0]?.[0];
    },

    async replaceChunks(gone, added) {
      if (gone.length > 0) await removeEach('runs', `log = ${id} AND last`, gone, 'bytes');
      if (added.length === 0) return;
      const columns = (['last', 'first', 'count', 'size'] as const).map((name) =>
        numbers(added.map((chunk) => chunk[name])),
      );
      await session.rows(
        `INSERT INTO runs SELECT last, first, ${id}, count, size, substr($1::bytea, start, length)
         FROM unnest($2::integer[], $3::integer[], $4::bigint[], $5::bigint[], $6::integer[], $7::integer[])
           given (start, length, last, first, count, size)`,
        [...joined(added.map(({ bytes }) => bytes)), ...columns],
      );
      grow(added.map(({ bytes }) => bytes.length));
    },

    headers: (start, end, edit) =>
      session.rows(
        `SELECT block, header FROM blocks WHERE log = ${id} AND block < ${end} AND (block >= ${start} OR edit > ${edit})`,
      ),

    parts: (part, low, high) =>
      session.rows(
        `SELECT block, bytes FROM parts WHERE log = ${id} AND part = ${part} AND block BETWEEN ${low} AND ${high}`,
      ),

    async saveBlock([block, header], edit, parts) {
      await remove('blocks', `log = ${id} AND block = ${block}`, 'header');
      if (parts) await remove('parts', `${allParts} AND block = ${block}`, 'bytes');
      await session.rows(
        `WITH header AS (INSERT INTO blocks VALUES (${block}, ${edit}, ${id}, $4))
         INSERT INTO parts SELECT ${block}, ${id}, place - 1, substr($1::bytea, start, length)
         FROM unnest($2::integer[], $3::integer[]) WITH ORDINALITY given (start, length, place)`,
        [...joined(parts ?? []), header && Buffer.from(header)],
      );
      grow([header, ...(parts ?? [])].map((bytes) => bytes?.length ?? 0));
    },

    async removeBlocksBefore(block) {
      await remove('blocks', `log = ${id} AND block < ${block}`, 'header');
      await remove('parts', `${allParts} AND block < ${block}`, 'bytes');
    },

    dictionaryEntries: (dictionary, ids) => session.rows(selectDictionaryEntries(id, dictionary, ids)),

    dictionaryEntriesByDigest: (dictionary, digests) =>
      session.rows(
        `SELECT id, digest, members FROM (${each('definitions', 'digest', digests, '*')}) alike WHERE ${inDictionary(id, dictionary)}`,
      ),

    async dictionaryIds(dictionary, after) {
      const sql = `SELECT id FROM definitions WHERE ${inDictionary(id, dictionary)} AND id > ${after} ORDER BY id`;
      return (await session.row<[number[]]>(`SELECT to_json(ARRAY(${sql}))`))[0];
    },

    async addDictionaryEntries(dictionary, dictionaryEntries) {
      // JSON holds no line end, and one long text is far cheaper to send than an array of them.
      await session.rows(
        `INSERT INTO definitions SELECT id, ${id}, ${DICTIONARIES.indexOf(dictionary)}, digest, coalesce(members, '')
         FROM unnest($1::bigint[], $2::integer[], string_to_array($3, E'\\n')) given (id, digest, members)`,
        [
          numbers(dictionaryEntries.map(([given]) => given)),
          numbers(dictionaryEntries.map(([, digest]) => digest)),
          dictionaryEntries.map(([, , members]) => members).join('\n'),
        ],
      );
      grow(dictionaryEntries.map(([, , members]) => Buffer.byteLength(members)));
    },

    removeDictionaryEntries: (dictionary, ids) =>
      removeEach('definitions', `${inDictionary(id, dictionary)} AND id`, ids, 'members'),

    knownIdentities: (identities) => knownIdentities(log, identities),
    addIdentities: (identities) => addIdentities(log, identities),
    addIdentitiesWithNewPrefix: (identities) => addIdentitiesWithNewPrefix(log, identities),

    async addReplaced(entries) {
      await session.rows(
        `WITH given (gone, next, line) AS (SELECT * FROM unnest($1::bigint[], $2::bigint[], $3::text[])),
         handed AS (UPDATE replaced SET successor = next FROM given WHERE log = ${id} AND successor = gone)
         INSERT INTO replaced SELECT ${id}, * FROM given`,
        [0, 1, 2].map((column) => entries.map((entry) => entry[column])),
      );
      grow(entries.map(([, , line]) => Buffer.byteLength(line)));
    },

    removeReplaced: (successors) =>
      remove('replaced', `log = ${id} AND successor = ANY(${numberArray(successors)})`, 'line'),
  };
}
