import type { PackedEntries } from '../../../entry/packed.js';
import type { Appended, Idempotency } from '../../../log/store.js';
import { replyToRetry } from '../../contract.js';
import { allSkipped } from '../../engine/write/sequencer.js';
import type { Log } from '../catalog.js';
import { findWrites, saveWrites, type KeyedWrite } from './idempotency.js';
import type { Writer } from './writer.js';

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
