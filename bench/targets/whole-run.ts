import { setTimeout as sleep } from 'node:timers/promises';
import type { Corpus } from '../corpus.js';
import { diskBytes } from '../measure.js';
import { figure } from '../report.js';
import { loadErrlogd, type Storage } from '../systems/errlogd-server.js';
import { startGateway } from '../systems/journal.js';
import type { RunSetup, RoundSettings } from './setup.js';
import { measureExport } from './export.js';
import { measureLatency } from './latency.js';
import { journalIngestRate, prepareJournal } from './prepare.js';
import { measureColdReads, measureLookups, measurePages } from './reads.js';
import type { Measured } from './results.js';
import type { Group, StoreName } from './rows.js';
import { measureScans } from './scans.js';
import { measureText } from './text.js';

const MB = 1e6;
/** How long a store's background work may run before its disk use is measured. */
const QUIET_MS = 5000;

/** A peak of memory means little unless the process has served. */
const SERVING: Group[] = ['pages', 'lookups', 'cold', 'export', 'stats', 'search'];

/** Each store's ingest is set against the mean of the journal's just before and just after it. */
async function load(setup: RunSetup, stores: Map<StoreName, Storage>, isTimed: boolean): Promise<Measured[]> {
  const { corpus, storesUnderTest } = setup;
  const measured: Measured[] = [];
  let before = isTimed ? await journalIngestRate(corpus) : NaN;
  for (const [store, storage] of stores) {
    const service = await loadErrlogd(storage, corpus);
    storesUnderTest.push({ store, storage, service });
    if (!isTimed) continue;
    const after = await journalIngestRate(corpus);
    measured.push(
      {
        row: 'ingest',
        store,
        ours: [(corpus.count / service.ingestMs) * 1000],
        peer: [(before + after) / 2],
      },
      { row: 'settle', store, ours: [service.settleMs / 1000] },
    );
    before = after;
  }
  return measured;
}

/** Measures the chosen rows once, on empty stores and in new processes. */
export async function wholeRun(
  work: string,
  corpus: Corpus,
  stores: Map<StoreName, Storage>,
  chosen: readonly Group[],
  roundSettings: RoundSettings,
): Promise<Measured[]> {
  const groups = new Set([...chosen, ...(chosen.includes('memory') ? SERVING : [])]);
  const setup: RunSetup = { ...roundSettings, work, corpus, storesUnderTest: [] };
  const { storesUnderTest } = setup;
  const measured: Measured[] = [];

  async function step(name: string, measure: () => Promise<Measured | Measured[]>): Promise<void> {
    const started = performance.now();
    measured.push(...[await measure()].flat());
    console.error(`  ${name}: ${figure((performance.now() - started) / 1000, ' s')}`);
  }

  async function onLoadedStores(): Promise<void> {
    await step('ingest', () => load(setup, stores, groups.has('ingest')));
    const quiet = groups.has('disk') ? sleep(QUIET_MS) : undefined;
    const readers = {
      pages: measurePages,
      lookups: measureLookups,
      cold: measureColdReads,
      export: measureExport,
    };
    for (const [group, measure] of Object.entries(readers)) {
      if (!groups.has(group as Group)) continue;
      const gateway = await startGateway(await prepareJournal(corpus), corpus);
      await step(group, () => measure(setup, gateway)).finally(() => gateway.stop());
    }
    for (const kind of ['stats', 'search'] as const)
      if (groups.has(kind)) await step(kind, () => measureScans(setup, kind));

    await quiet;
    for (const tested of storesUnderTest) {
      const { store, storage, service } = tested;
      // While the service runs, so that its write-ahead log counts.
      if (groups.has('disk')) {
        const peer = [(await diskBytes(await prepareJournal(corpus))) / MB];
        measured.push({ row: 'disk', store, ours: [(await storage.diskBytes()) / MB], peer });
      }
      if (groups.has('memory')) measured.push({ row: 'memory', store, ours: [service.peakMemory() / MB] });
      if (groups.has('latency')) await step(`latency, ${store}`, () => measureLatency(setup, tested));
      if (groups.has('memory') && groups.has('latency'))
        measured.push({ row: 'loadedMemory', store, ours: [service.peakMemory() / MB] });
      // Otherwise this store's background work would slow the next store's measurement.
      await service.stop();
    }
  }

  if (groups.has('text') && corpus.data.hasErrptText) {
    for (const [store, storage] of stores)
      await step(`text, ${store}`, () => measureText(corpus, store, storage, roundSettings.longRounds));
  }
  try {
    if (chosen.some((group) => group !== 'text')) await onLoadedStores();
  } finally {
    for (const { service } of storesUnderTest) await service.stop();
  }
  return measured;
}
