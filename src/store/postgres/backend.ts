import { hash } from 'node:crypto';
import { PARTS } from '../blocks/block.js';
import { FETCH, type FetchedChunks, type Backend, IDENTITY_PREFIX_LENGTH } from '../engine/backend.js';
import { DICTIONARIES, type Dictionary } from '../engine/dictionaries/dictionaries.js';
import { type Log, saveLog } from './catalog.js';
import { numberArray, numbers } from './connection/session.js';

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

    async addRemovals(name, removals) {
      const sql = 'INSERT INTO removals (log, count, entries) VALUES ($1, $2, $3)';
      await session.rows(sql, [name, removals.length, JSON.stringify(removals)]);
    },

    async removeReplaced(successors) {
      const rows = await session.rows<[sequence: number, length: number]>(
        `DELETE FROM replaced WHERE log = ${id} AND successor = ANY(${numberArray(successors)})
         RETURNING sequence, octet_length(line)`,
      );
      for (const [, length] of rows) log.growth.bytes -= ROW_BYTES + length;
      return rows.map(([sequence]) => sequence);
    },

    history: (blocks) =>
      session.rows(each('history', `log = ${id} AND block`, blocks, 'block, number, json')),

    async addHistory(rows) {
      const last = `SELECT max(number) FROM history WHERE log = ${id} AND block = given.block`;
      await session.rows(
        `INSERT INTO history SELECT ${id}, block, coalesce((${last}), 0) + 1, json
         FROM unnest($1::bigint[], $2::text[]) given (block, json)`,
        [0, 1].map((column) => rows.map((row) => row[column])),
      );
      grow(rows.map(([, json]) => Buffer.byteLength(json)));
    },

    async replaceHistory(rows) {
      const keys = rows.map(([block, number]) => `(${block}, ${number})`).join();
      const blocks = numberArray(rows.map(([block]) => block));
      await remove(
        'history',
        `log = ${id} AND block = ANY(${blocks}) AND (block, number) IN (VALUES ${keys})`,
        'json',
      );
      const kept = rows.filter(([, , json]) => json !== null);
      await session.rows(
        `INSERT INTO history SELECT ${id}, * FROM unnest($1::bigint[], $2::integer[], $3::text[])`,
        [0, 1, 2].map((column) => kept.map((row) => row[column])),
      );
      grow(kept.map(([, , json]) => Buffer.byteLength(json ?? '')));
    },
  };
}

/** Characters kept as they are. An index entry takes at most 2,704 bytes. */
const LONGEST = 256;

/** A long identity keeps its start, and so its order. No identity holds the control character itself. */
function keyOf(identity: string): string {
  if (identity.length <= LONGEST) return identity;
  return `${identity.slice(0, LONGEST).toWellFormed()}\x01${hash('sha256', identity, 'base64')}`;
}

/** Stores identities, and returns those that were new. */
async function addIdentities({ session, id, growth }: Log, identities: string[]): Promise<string[]> {
  const unseen = new Set(identities);
  if (unseen.size === 0) return [];
  const distinct = [...unseen];
  const seen = await session.rows<[place: number]>(
    `WITH given AS (SELECT * FROM string_to_table($1, E'\\n') WITH ORDINALITY given (identity, place)),
     added AS (INSERT INTO identities SELECT ${id}, identity FROM given ON CONFLICT DO NOTHING RETURNING identity)
     SELECT place FROM given WHERE identity COLLATE "C" NOT IN (SELECT identity FROM added)`,
    [distinct.map(keyOf).join('\n')],
  );
  for (const [place] of seen) unseen.delete(distinct[place - 1] ?? '');
  growth.identities += unseen.size;
  return [...unseen];
}

/** As in `Backend`. The log is locked, so it needs no ON CONFLICT, which would double the cost of the insert. */
async function addIdentitiesWithNewPrefix(
  { session, id, growth }: Log,
  identities: string[],
): Promise<string[]> {
  const doubtful = await session.rows<[place: number]>(
    `WITH given AS MATERIALIZED (
       SELECT wanted, place, stem = (
         SELECT left(identity, ${IDENTITY_PREFIX_LENGTH}) FROM identities WHERE log = ${id} AND identity >= stem ORDER BY identity LIMIT 1
       ) AS is_doubtful
       FROM string_to_table($1, E'\\n') WITH ORDINALITY given (wanted, place),
         LATERAL (SELECT left(wanted, ${IDENTITY_PREFIX_LENGTH}) COLLATE "C" AS stem) stems
     ),
     added AS (INSERT INTO identities SELECT ${id}, wanted FROM given WHERE is_doubtful IS NOT TRUE)
     SELECT place FROM given WHERE is_doubtful`,
    [identities.map(keyOf).join('\n')],
  );
  growth.identities += identities.length - doubtful.length;
  return doubtful.map(([place]) => identities[place - 1] ?? '');
}

/** Those of the identities that the log has seen. */
async function knownIdentities({ session, id }: Log, identities: string[]): Promise<string[]> {
  if (identities.length === 0) return [];
  const known = await session.rows<[place: number]>(
    `SELECT place FROM string_to_table($1, E'\\n') WITH ORDINALITY given (wanted, place),
       LATERAL (SELECT FROM identities WHERE log = ${id} AND identity = wanted COLLATE "C" OFFSET 0) found`,
    [identities.map(keyOf).join('\n')],
  );
  return known.map(([place]) => identities[place - 1] ?? '');
}

export async function forgetIdentities(log: Log, count: number): Promise<number> {
  const [forgotten] = await log.session.row<[number]>(
    `WITH forgotten AS (
       DELETE FROM identities
       WHERE ctid = ANY(ARRAY(SELECT ctid FROM identities WHERE log = $1 ORDER BY identity LIMIT $2)) RETURNING 1
     ) SELECT count(*) FROM forgotten`,
    [log.id, count],
  );
  log.growth.identities -= forgotten;
  await saveLog(log);
  return forgotten;
}
