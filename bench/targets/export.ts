import { strict as assert } from 'node:assert';
import { download, elapsedMs, type HttpRequest } from '../measure.js';
import { startBare } from '../systems/bare.js';
import type { Gateway } from '../systems/journal.js';
import { checkExport } from './checks.js';
import type { RunSetup, StoreUnderTest } from './setup.js';
import { exportSlice } from './prepare.js';
import type { Measured } from './results.js';

/** A store whose exports have taken this long skips the remaining rounds. */
const ENOUGH_MS = 5000;

/** The size of each export that was checked line by line. Every timed export must have the same. */
const checkedSizes = new Map<string, number>();

async function sizeOf({ corpus }: RunSetup, { store, service }: StoreUnderTest): Promise<number> {
  const key = `${corpus.folder} ${store}`;
  const bytes =
    checkedSizes.get(key) ?? (await checkExport(corpus, service, service.everything, service.order));
  checkedSizes.set(key, bytes);
  return bytes;
}

function downloadMs(url: string, request: HttpRequest, bytes: number): Promise<number> {
  return elapsedMs(async () => assert.equal(await download(url, request), bytes));
}

export async function measureExport(setup: RunSetup, gateway: Gateway): Promise<Measured[]> {
  const { corpus, storesUnderTest, rounds } = setup;
  const { first, length } = exportSlice(corpus);
  const slice = await gateway.slice(first, length);
  const sliceBytes = await checkExport(corpus, gateway, slice, gateway.order.subarray(first, first + length));
  const sides: (StoreUnderTest & { bytes: number; ours: number[]; spentMs: number })[] = [];
  for (const each of storesUnderTest)
    sides.push({ ...each, bytes: await sizeOf(setup, each), ours: [], spentMs: 0 });

  // Bare Fastify repeats one batch of the export until it has sent as many bytes.
  const [model] = sides;
  assert.ok(model);
  const { path } = model.service.everything;
  const batch = await (await fetch(`${model.service.url}/entries?format=ndjson&limit=1000`)).text();
  const limit = await startBare({ replies: [[path, batch]], export: { path, bytes: model.bytes } });
  const [peer, bare]: [number[], number[]] = [[], []];
  try {
    while (peer.length < rounds) {
      peer.push((length / (await downloadMs(gateway.url, slice, sliceBytes))) * 1000);
      for (const side of sides.filter(({ spentMs }) => spentMs < ENOUGH_MS)) {
        const ms = await downloadMs(side.service.url, side.service.everything, side.bytes);
        side.spentMs += ms;
        side.ours.push((corpus.count / ms) * 1000);
      }
      bare.push((corpus.count / (await downloadMs(limit.url, { path }, model.bytes))) * 1000);
    }
  } finally {
    await limit.stop();
  }
  return sides.map(({ store, ours }) => ({ row: 'export', store, ours, peer, bare }));
}
