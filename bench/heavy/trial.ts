import { request as httpRequest } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Stats } from '../../src/client/index.js';
import { atRate, elapsedMs, scattered, type HttpRequest } from '../measure.js';
import type { Storage } from '../systems/errlogd-server.js';
import { startErrlogd } from '../systems/errlogd.js';

const CLIENTS = 8;
const PER_SECOND = { probes: 20, writes: 5, searches: 1 };
const PAUSE_AFTER_REFUSAL_MS = 50;

/** What the Docker image runs with in a container of 512 MB, where Node.js gives each heap half of that. */
const CAPPED = {
  NODE_OPTIONS: '--max-old-space-size=256',
  MALLOC_ARENA_MAX: '2',
  MALLOC_MMAP_THRESHOLD_: '1048576',
};

export interface Trial {
  /** How many of the heavy requests ended with each status. 0 is a broken connection. */
  statuses: Map<number, number>;
  peakBytes: number;
  healthMs: number[];
  lookupMs: number[];
  searchMs: number[];
  writeMs: number[];
  /** Probes, searches and writes that did not succeed. */
  failures: number;
  /** Writes that were confirmed, and missing after a restart. */
  lostWrites: number;
  stopMs: number;
}

export interface Load {
  entries: number;
  seconds: number;
  requestOf: (turn: number) => HttpRequest;
  /** What each of the writes holds, besides a label. */
  entryOf: (step: number) => object;
}

/** Resolves with the status once the whole reply has come, or with 0 if the connection breaks. */
function send(url: string, { path, headers, body }: HttpRequest): Promise<number> {
  return new Promise((resolve) => {
    httpRequest(url + path, { method: body ? 'POST' : 'GET', headers, agent: false }, (response) => {
      response.on('close', () => resolve(response.complete ? (response.statusCode ?? 0) : 0));
      response.on('error', () => resolve(0)).resume();
    })
      .on('error', () => resolve(0))
      .end(body);
  });
}

/** Starts a capped service, and has eight clients repeat a heavy request until SIGTERM has ended it. */
export async function runTrial(
  storage: Storage,
  { entries, seconds, requestOf, entryOf }: Load,
): Promise<Trial> {
  const service = await startErrlogd(storage.flags, undefined, CAPPED);
  const { url } = service;
  const label = `WRITTEN_${Date.now()}`;
  const statuses = new Map<number, number>();
  const progress = { turn: 0, failures: 0, confirmed: 0, isOver: false };

  async function heavyClient(): Promise<void> {
    for (;;) {
      const status = await send(url, requestOf(progress.turn++));
      if (progress.isOver) return;
      statuses.set(status, (statuses.get(status) ?? 0) + 1);
      if (status === 0 || status >= 400) await sleep(PAUSE_AFTER_REFUSAL_MS);
    }
  }

  function timed(perSecond: number, requestAt: (step: number) => HttpRequest): Promise<number[]> {
    return atRate(perSecond, seconds, (step) =>
      elapsedMs(async () => {
        const status = await send(url, requestAt(step));
        if (status === 201) progress.confirmed++;
        else if (status !== 200) progress.failures++;
      }),
    );
  }

  // Code and threads that load on first use are not part of the measurement.
  for (const path of ['/loki/api/v1/labels', '/sequence/1', '/entries?q=adapter']) await service.get(path);
  const clients = Array.from({ length: CLIENTS }, heavyClient);
  const [healthMs, lookupMs, searchMs, writeMs] = await Promise.all([
    timed(PER_SECOND.probes, () => ({ path: '/health' })),
    timed(PER_SECOND.probes, (step) => ({ path: `/sequence/${scattered(step, entries) + 1}` })),
    timed(PER_SECOND.searches, (step) => ({ path: step % 2 ? '/entries?q=adapter' : '/stats?by=severity' })),
    timed(PER_SECOND.writes, (step) => ({
      path: '/entries',
      body: JSON.stringify({ ...entryOf(step), label }),
    })),
  ]);
  const peakBytes = service.peakMemory();
  progress.isOver = true;
  const stopMs = await elapsedMs(() => service.stop());
  await Promise.all(clients);

  const restarted = await startErrlogd(storage.flags);
  const { total } = await restarted.get<Stats>(`/stats?label=${label}`).finally(() => restarted.stop());
  const { failures, confirmed } = progress;
  return {
    statuses,
    peakBytes,
    healthMs,
    lookupMs,
    searchMs,
    writeMs,
    failures,
    lostWrites: Math.max(confirmed - total, 0),
    stopMs,
  };
}
