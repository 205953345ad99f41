import { entriesOf } from '../entry/batch.js';
import { LogError } from '../entry/status.js';
import { pause } from '../runtime/pause.js';
import { runExclusively, type Job, type JobLogger } from './leadership.js';
import { AUDIT_LOG, isServiceLog, type LogInfo, type Store } from './store.js';

export interface RetentionPolicy {
  /** Counted from receipt, so an old listing is kept as long as a new one. */
  maxAgeMs?: number | undefined;
  /** For each log. */
  maxEntries?: number | undefined;
  /** For the whole store. */
  maxBytes?: number | undefined;
  /** The only one of these that touches the audit log. */
  auditMaxAgeMs?: number | undefined;
}

/** Entries removed in one commit, which writes have to wait for. */
const STEP = 1000;
const INTERVAL_MS = 1000;

async function expire(store: Store, log: string, sequences: number[]): Promise<number> {
  return sequences.length === 0 ? 0 : store.remove(log, sequences);
}

/** Damage stops retention in its own log only. The store reports it. */
function unlessDamaged(step: Promise<number>, otherwise = 0): Promise<number> {
  return step.catch((error: unknown) => {
    if (error instanceof LogError && error.code === 'LE_ERR_INVFILE') return otherwise;
    throw error;
  });
}

async function oldest(store: Store, log: string, limit: number): Promise<number[]> {
  return (await store.find(log, { filter: undefined, direction: 'forward', position: 0, limit })).sequences;
}

/** The leading entries of `sequences` that fit in a batch, with the times at which they were received. */
async function receipts(store: Store, log: string, sequences: number[]): Promise<[number, number][]> {
  const entries = entriesOf(await store.load(log, sequences));
  return entries.map(({ sequence, receivedAt }) => [sequence, Date.parse(receivedAt)]);
}

async function firstReceipt(store: Store, { name, count }: LogInfo): Promise<number> {
  const [first] = count === 0 ? [] : await receipts(store, name, await oldest(store, name, 1));
  return first?.[1] ?? Infinity;
}

async function removeExpired(store: Store, log: LogInfo, cutoff: number): Promise<number> {
  if ((await firstReceipt(store, log)) >= cutoff) return 0;
  const candidates = await receipts(store, log.name, await oldest(store, log.name, STEP));
  const expired = candidates.filter(([, receivedAt]) => receivedAt < cutoff).map(([sequence]) => sequence);
  return expire(store, log.name, expired);
}

async function removeExcess(store: Store, { name, count }: LogInfo, maxEntries: number): Promise<number> {
  return count > maxEntries
    ? expire(store, name, await oldest(store, name, Math.min(count - maxEntries, STEP)))
    : 0;
}

async function makeRoom(store: Store, maxBytes: number): Promise<number> {
  const { bytes, identityBytes } = await store.usage();
  if (bytes <= maxBytes) return 0;
  const logs = (await store.listLogs()).filter(({ name }) => !isServiceLog(name));
  // Identities outlive their entries, so left alone they would one day crowd all the entries out.
  if (identityBytes > maxBytes / 2) {
    let forgotten = 0;
    for (const { name } of logs) forgotten += await store.forgetIdentities(name, STEP);
    return forgotten;
  }
  let victim: { log: LogInfo; since: number } | undefined;
  for (const log of logs) {
    const since = await unlessDamaged(firstReceipt(store, log), Infinity);
    if (since < (victim?.since ?? Infinity)) victim = { log, since };
  }
  if (!victim) return 0;
  const share = Math.ceil((victim.log.count * (bytes - maxBytes)) / bytes);
  return expire(store, victim.log.name, await oldest(store, victim.log.name, Math.min(share, STEP)));
}

/** Takes one small step towards the policy, oldest entries first. False when there was nothing to do. */
export async function retentionStep(store: Store, policy: RetentionPolicy, now: number): Promise<boolean> {
  const { maxAgeMs, maxEntries, maxBytes, auditMaxAgeMs } = policy;
  let removed = 0;
  for (const log of await store.listLogs()) {
    if (log.name === AUDIT_LOG && auditMaxAgeMs !== undefined)
      removed += await unlessDamaged(removeExpired(store, log, now - auditMaxAgeMs));
    if (isServiceLog(log.name)) continue;
    const excess = maxEntries === undefined ? 0 : await unlessDamaged(removeExcess(store, log, maxEntries));
    removed +=
      excess || (maxAgeMs === undefined ? 0 : await unlessDamaged(removeExpired(store, log, now - maxAgeMs)));
  }
  return removed > 0 || (maxBytes !== undefined && (await makeRoom(store, maxBytes)) > 0);
}

export function startRetention(store: Store, policy: RetentionPolicy, logger: JobLogger): Job {
  return runExclusively(store, 'retention', logger, async (signal) => {
    while (!signal.aborted) {
      if (!(await retentionStep(store, policy, Date.now()))) await pause(INTERVAL_MS, signal);
    }
  });
}
