import { hash } from 'node:crypto';
import { IDENTITY_PREFIX_LENGTH } from '../engine/backend.js';
import { saveLog, type Log } from './catalog.js';

/** Characters kept as they are. An index entry takes at most 2,704 bytes. */
const LONGEST = 256;

/** A long identity keeps its start, and so its order. No identity holds the control character itself. */
function keyOf(identity: string): string {
  if (identity.length <= LONGEST) return identity;
  return `${identity.slice(0, LONGEST).toWellFormed()}\x01${hash('sha256', identity, 'base64')}`;
}

/** Remembers identities. Returns those that the log had not seen. */
export async function addIdentities({ session, id, growth }: Log, identities: string[]): Promise<string[]> {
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

/** As `Shelf.rememberFresh`. The log is locked, so it can do without ON CONFLICT, which doubles an insert's cost. */
export async function addIdentitiesWithNewPrefix(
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
export async function knownIdentities({ session, id }: Log, identities: string[]): Promise<string[]> {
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
