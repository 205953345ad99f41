import { hash } from 'node:crypto';
import { LIMITS } from '../../../entry/limits.js';
import type { EarlierWrite } from '../../contract.js';
import type { Log } from '../catalog.js';
import { numbers } from '../connection/session.js';

export interface KeyedWrite extends EarlierWrite {
  key: string;
  at: number;
}

/** Each new key retires up to this many expired ones, so the table needs no sweeper. */
const EXPIRED_PER_KEY = 4;

function digestOf(key: string): Buffer {
  return hash('sha256', JSON.stringify(key), 'buffer');
}

/** The writes that the log remembers under these keys. */
export async function findWrites({ session, id }: Log, keys: string[]): Promise<Map<string, EarlierWrite>> {
  if (keys.length === 0) return new Map();
  const rows = await session.rows<[number, Buffer, number | null, number | null]>(
    `SELECT place, fingerprint, first, last FROM unnest($1::bytea[]) WITH ORDINALITY asked (digest, place),
       LATERAL (SELECT * FROM writes WHERE log = ${id} AND key = digest OFFSET 0) found`,
    [keys.map(digestOf)],
  );
  return new Map(
    rows.map(([place, fingerprint, firstSequence, lastSequence]) => [
      keys[place - 1] ?? '',
      { fingerprint: fingerprint.toString(), firstSequence, lastSequence },
    ]),
  );
}

export async function saveWrites({ session, id }: Log, writes: KeyedWrite[]): Promise<void> {
  if (writes.length === 0) return;
  // SKIP LOCKED, because the writers of other logs retire keys too and must not be waited for.
  await session.rows(
    `WITH retired AS (
       DELETE FROM writes WHERE ctid = ANY(ARRAY(
         SELECT ctid FROM writes WHERE at < $6 ORDER BY at LIMIT $7 FOR UPDATE SKIP LOCKED))
     ) INSERT INTO writes SELECT ${id}, *
     FROM unnest($1::bytea[], $2::bytea[], $3::bigint[], $4::bigint[], $5::bigint[])`,
    [
      writes.map(({ key }) => digestOf(key)),
      writes.map(({ fingerprint }) => Buffer.from(fingerprint)),
      writes.map(({ firstSequence }) => firstSequence),
      writes.map(({ lastSequence }) => lastSequence),
      numbers(writes.map(({ at }) => at)),
      Date.now() - LIMITS.idempotencyMs,
      writes.length * EXPIRED_PER_KEY,
    ],
  );
}
