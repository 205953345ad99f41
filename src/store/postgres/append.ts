import { hash } from 'node:crypto';
import { LIMITS } from '../../entry/limits.js';
import type { PackedEntries } from '../../entry/packed.js';
import { LogError } from '../../entry/status.js';
import type { Appended, Idempotency } from '../../log/store.js';
import { type EarlierWrite, replyToRetry } from '../contract.js';
import { allSkipped } from '../engine/write/append.js';
import type { Log } from './catalog.js';
import { numbers } from './connection/session.js';
import type { Writer } from './threads/jobs.js';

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
async function findWrites({ session, id }: Log, keys: string[]): Promise<Map<string, EarlierWrite>> {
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

export interface Write {
  entries: PackedEntries;
  idempotency: Idempotency | undefined;
}

/** Gives a write's reply, or throws its refusal. It may be called only after the commit. */
export type Reply = () => Appended;

/** Appends several writes to a locked log, sharing statements between them. Returns a reply for each. */
export async function append(writer: Writer, log: Log, writes: Write[]): Promise<Reply[]> {
  const now = Date.now();
  const keys = writes.flatMap(({ idempotency }) => idempotency?.key ?? []);
  const earlier = await findWrites(log, keys);
  const results = new Map<Write, Appended>();
  const firstUses = new Map<string, { fingerprint: string; result: Appended }>();

  const replies = writes.map((write): Reply => {
    const { entries, idempotency } = write;
    if (idempotency) {
      const stored = earlier.get(idempotency.key);
      if (stored) return () => replyToRetry(stored, idempotency, entries.count);
      const twin = firstUses.get(idempotency.key);
      if (twin) return () => replyToRetry({ ...twin, ...twin.result }, idempotency, entries.count);
    }
    const result = allSkipped(entries.count);
    results.set(write, result);
    if (idempotency) firstUses.set(idempotency.key, { fingerprint: idempotency.fingerprint, result });
    return () => result;
  });

  const packs = [...results.keys()].map(({ entries }) => entries);
  const appended = await writer.change(
    log,
    'append',
    [packs, now],
    packs.map(({ bytes }) => bytes),
  );
  for (const [index, result] of [...results.values()].entries()) Object.assign(result, appended[index]);
  const keyed = [...firstUses].map(([key, { fingerprint, result }]): KeyedWrite => ({
    ...result,
    key,
    fingerprint,
    at: now,
  }));
  await saveWrites(log, keyed);
  return replies;
}

/** Bounds a group, so that small writes are not held for a whole queue of large ones. */
const GROUP_BYTES = 4 * 1024 * 1024;

interface Waiting extends Write {
  resolve(reply: Reply): void;
  reject(error: unknown): void;
}

type Commit = (log: string, writes: Write[]) => Promise<Reply[]>;

/** One transaction at a time for each log. Whatever arrives during one commit shares the next. */
export class AppendQueue {
  readonly #commit: Commit;
  readonly #queues = new Map<string, Waiting[]>();

  constructor(commit: Commit) {
    this.#commit = commit;
  }

  async submit(log: string, write: Write): Promise<Appended> {
    const reply = await new Promise<Reply>((resolve, reject) => {
      const waiting = { ...write, resolve, reject };
      const queue = this.#queues.get(log);
      if (queue) queue.push(waiting);
      else void this.#drain(log, [waiting]);
    });
    return reply();
  }

  async #drain(log: string, queue: Waiting[]): Promise<void> {
    this.#queues.set(log, queue);
    while (queue.length > 0) {
      let taken = 0;
      for (let bytes = 0; taken < queue.length && bytes < GROUP_BYTES; taken++) {
        bytes += queue[taken]?.entries.bytes.length ?? 0;
      }
      const group = queue.splice(0, taken);
      try {
        const replies = await this.#commit(log, group);
        for (const [index, reply] of replies.entries()) group[index]?.resolve(reply);
      } catch (error) {
        // The database is unavailable, so the queued writes would only wait and fail in the same way.
        if (error instanceof LogError && error.code === 'EAGAIN') group.push(...queue.splice(0));
        for (const waiting of group) waiting.reject(error);
      }
    }
    this.#queues.delete(log);
  }
}
