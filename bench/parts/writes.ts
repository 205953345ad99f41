import { strict as assert } from 'node:assert';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { LogSummary } from '../../src/client/index.js';
import { ENTRIES_PER_REQUEST, listingOf } from '../corpus.js';
import type { Sample } from '../data/data-set.js';
import { sample } from '../data/errpt.js';
import { elapsedMs, roundsOf, throughput } from '../measure.js';
import { spread, table } from '../report.js';
import type { Storage } from '../systems/errlogd-server.js';
import { ingest, startErrlogd, type Service } from '../systems/errlogd.js';

export const LISTED = 100_000;

async function stored(service: Service): Promise<number> {
  return (await service.get<{ logs: LogSummary[] }>('/logs')).logs[0]?.count ?? 0;
}

function samples(): Sample[] {
  return Array.from({ length: LISTED }, (_, index) => sample(index, LISTED));
}

export function writeListings(work: string, entries = samples()): string[] {
  return Array.from({ length: LISTED / ENTRIES_PER_REQUEST }, (_, index) => {
    const listing = entries.slice(index * ENTRIES_PER_REQUEST, (index + 1) * ENTRIES_PER_REQUEST);
    const file = join(work, `errpt-${index}.txt`);
    writeFileSync(file, listingOf(listing));
    return file;
  });
}

function syslogLine({
  timestamp,
  node,
  resource = '-',
  label,
  description = '',
  sourceSequence,
}: Sample): string {
  return `<27>1 ${timestamp} ${node} ${resource} ${sourceSequence % 30_000} ${label} - ${description} at block ${sourceSequence}\n`;
}

/** Measures the writes other than bulk NDJSON, each into an empty store. */
export async function measureWrites(
  title: string,
  work: string,
  storage: Storage,
  rounds: number,
): Promise<void> {
  const entries = samples();
  const listings = writeListings(work, entries);
  const syslog = Buffer.from(entries.map(syslogLine).join(''));
  const singles = entries.slice(0, 500).map((entry) => ({ path: '/entries', body: JSON.stringify(entry) }));
  const rateOf = async (service: Service, send: () => Promise<unknown>): Promise<number> => {
    const ms = await elapsedMs(send);
    assert.equal(await stored(service), LISTED);
    return (LISTED / ms) * 1000;
  };

  const ways: Record<string, (service: Service) => Promise<number>> = {
    '`errpt -a` text over HTTP': (service) => rateOf(service, () => ingest(service.url, listings)),
    'syslog over one TCP connection': (service) =>
      rateOf(service, async () => {
        connect(service.syslogTcp, '127.0.0.1').end(syslog);
        for (let polls = 0; polls < 6000 && (await stored(service)) < LISTED; polls++) await sleep(20);
      }),
    'one entry a request, from 64 clients': (service) => throughput(work, service.url, singles, 64),
  };
  const row = table(title, 'way in', 'entries a second');
  for (const [name, measure] of Object.entries(ways)) {
    const rates = await roundsOf(rounds, async () => {
      await storage.empty();
      const service = await startErrlogd([...storage.flags, '--syslog-tcp', '0']);
      return measure(service).finally(() => service.stop());
    });
    row(name, spread(rates));
  }
}
