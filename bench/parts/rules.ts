import { strict as assert } from 'node:assert';
import { createClient, type NewRule } from '../../src/client/index.js';
import { pause } from '../../src/runtime/pause.js';
import type { Corpus } from '../corpus.js';
import { elapsedMs, inTurns, percentile } from '../measure.js';
import { figure, ratios, spread, table } from '../report.js';
import type { Storage } from '../systems/errlogd-server.js';
import { ingest, startErrlogd } from '../systems/errlogd.js';
import { postAll } from './projection.js';

const RULES = 500;
const OPEN = 10_000;
/** Requests of the corpus that are posted in each round. */
const REQUESTS = 20;

/** Most name a label, as people's do. Every tenth has a glob, which has to be tried on every entry. */
const rules = Array.from({ length: RULES }, (_, index): NewRule => ({
  ...(index % 10 === 0 ? { 'resource~': `rmt${index}*` } : { label: `SITE_ERROR_${index}` }),
  set: index % 2 === 0 ? { incident: false } : { severity: 'crit' },
}));

async function ingestMs(
  storage: Storage,
  files: string[],
  withRules: boolean,
): Promise<[ingest: number, projected: number]> {
  await storage.empty();
  const service = await startErrlogd([...storage.flags, ...(withRules ? [] : ['--no-builtin-rules'])]);
  if (withRules) await createClient(service).replaceRules(rules);
  const ms = await elapsedMs(() => ingest(service.url, files));
  const settledMs = await elapsedMs(() => service.settle());
  await service.stop();
  return [ms, ms + settledMs];
}

export async function measureRules(
  name: string,
  storage: Storage,
  corpus: Corpus,
  rounds: number,
): Promise<void> {
  const files = corpus.chunks.slice(0, REQUESTS);
  const projected: [number[], number[]] = [[], []];
  const [without = [], withAll = []] = await inTurns(
    rounds,
    ...projected.map((times, index) => async () => {
      const [ms, untilProjected] = await ingestMs(storage, files, index === 1);
      times.push(untilProjected);
      return ms;
    }),
  );
  const row = table(`Rules, ${name}`, 'work', 'time', 'against no rules at all');
  row(`ingest with the catalogue and ${RULES} rules`, spread(withAll, ' ms'), ratios(withAll, without));
  row(
    'the same, until incidents have caught up',
    spread(projected[1], ' ms'),
    ratios(projected[1], projected[0]),
  );

  await storage.empty();
  const service = await startErrlogd(storage.flags);
  const client = createClient(service);
  await postAll(
    service,
    Array.from({ length: OPEN }, (_, index) => ({
      node: `aix${index % 2000}`,
      resource: `app${Math.floor(index / 2000)}`,
      label: 'NOISE',
      severity: 'err',
    })),
  );
  await service.settle();
  const [changes, lookups]: [number[], number[]] = [[], []];
  const looking = new AbortController();
  const looked = (async (): Promise<void> => {
    while (!looking.signal.aborted) {
      lookups.push(await elapsedMs(() => service.get('/sequence/1')));
      await pause(10);
    }
  })();
  for (let round = 0; round < 2 * rounds; round++) {
    const isNoise = round % 2 === 0;
    changes.push(
      await elapsedMs(async () => {
        await client.replaceRules(isNoise ? [{ label: 'NOISE', set: { incident: false } }] : []);
        await service.settle();
      }),
    );
    assert.equal((await client.incidents({ limit: 1 })).total, isNoise ? 0 : OPEN);
  }
  looking.abort();
  await looked;
  await service.stop();
  row(`a rule that ends or reopens ${figure(OPEN)} incidents`, spread(changes, ' ms'), '');
  row('p99 of lookups meanwhile', figure(percentile(lookups, 0.99), ' ms'), '');
}
