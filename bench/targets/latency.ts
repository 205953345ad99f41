import { strict as assert } from 'node:assert';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Agent, get, type IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Corpus } from '../corpus.js';
import { atRate, elapsedMs, inTurns, percentile, scattered } from '../measure.js';
import type { RunSetup, StoreUnderTest } from './setup.js';
import { WARM_LOOKUPS } from './reads.js';
import type { Measured } from './results.js';

/** Too short for the index to rule anything out, and found nowhere, so the search reads the whole log. */
const UNINDEXED = '~~';
const PER_SECOND = 200;
const LOAD_STARTS_MS = 1000;
/** More than can be done in a round, at any size. */
const LOAD = { uploads: 2000, scans: 100_000 };

/** Each of the warm entries once. */
async function lookupP99(url: string, count: number, perSecond = PER_SECOND): Promise<number> {
  const agent = new Agent({ keepAlive: true, maxSockets: 64 });
  const times = await atRate(perSecond, WARM_LOOKUPS / perSecond, (step) =>
    elapsedMs(async () => {
      const asked = get(`${url}/sequence/${scattered(step, count) + 1}`, { agent });
      const [response] = (await once(asked, 'response')) as [IncomingMessage];
      assert.equal(response.statusCode, 200);
      await once(response.resume(), 'end');
    }),
  );
  agent.destroy();
  return percentile(times, 0.99);
}

/** The load comes from curl at low priority: it stands for other machines, and must not delay the clock. */
async function loadedP99(url: string, { chunks, count }: Corpus): Promise<number> {
  await fetch(`${url}/logs/import`, { method: 'PUT' });
  // Each curl makes many requests, since starting a process would stall this one.
  const uploads = Array<string[]>(Math.ceil(LOAD.uploads / chunks.length))
    .fill(['-X', 'POST', '-T', `{${chunks.join()}}`, `${url}/entries?log=import`])
    .flat();
  const scans = Array<string>(LOAD.scans / 1000).fill(`${url}/entries?q=${UNINDEXED}&limit=[1-1000]`);
  const load = [uploads, uploads, scans].map((flags) =>
    spawn('nice', ['-n19', 'curl', '-fsS', '--fail-early', ...flags], {
      stdio: ['ignore', 'ignore', 'inherit'],
    }),
  );
  try {
    await sleep(LOAD_STARTS_MS);
    const p99 = await lookupP99(url, count);
    assert.ok(
      load.every(({ exitCode }) => exitCode === null),
      'The load ended early.',
    );
    return p99;
  } finally {
    for (const curl of load) curl.kill();
    await fetch(`${url}/logs/import`, { method: 'DELETE' });
  }
}

/** The p99 of lookups during a full scan and two bulk imports, against the same lookups with no load. */
export async function measureLatency(
  { corpus, longRounds }: RunSetup,
  { store, service }: StoreUnderTest,
): Promise<Measured> {
  async function idleP99(): Promise<number> {
    await service.settle();
    await lookupP99(service.url, corpus.count, 10 * PER_SECOND);
    return lookupP99(service.url, corpus.count);
  }
  const [peer, ours = []] = await inTurns(longRounds, idleP99, () => loadedP99(service.url, corpus));
  return { row: 'latency', store, ours, peer };
}
