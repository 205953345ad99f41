import { strict as assert } from 'node:assert';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { decode } from '../../src/explain/explain.js';
import type { Sample } from '../data/data-set.js';
import { HOSTS, LABELS, sample } from '../data/errpt.js';
import { atRate, percentile, roundsOf } from '../measure.js';
import { ratios, spread, table } from '../report.js';
import { post } from '../systems/errlogd.js';

const WRITES = { perSecond: 100, seconds: 8 };

interface Filter {
  query: string;
  accepts(entry: Sample): boolean;
}

const EVERYTHING: Filter = { query: '', accepts: () => true };

/** What a site's dashboards might follow: from one host's 2% of the entries to all of them. */
const FILTERS: Filter[] = [
  EVERYTHING,
  { query: 'class=H', accepts: (entry) => entry.class === 'H' },
  { query: 'severity=err', accepts: ({ severity }) => severity === 'err' || severity === 'crit' },
  {
    query: 'q=timeout',
    accepts: (entry) => /timeout/i.test([entry.label, entry.description, decode(entry)?.summary].join(' ')),
  },
  ...LABELS.slice(0, 6).map((label): Filter => ({
    query: `label=${label}`,
    accepts: (entry) => entry.label === label,
  })),
  ...HOSTS.slice(0, 10).map((node): Filter => ({
    query: `node=${node}`,
    accepts: (entry) => entry.node === node,
  })),
];

interface Subscriber {
  filter: Filter;
  socket: Socket;
  /** Each read and its time. They are parsed afterwards, so that parsing does not delay the clock. */
  reads: [number, string][];
}

async function subscribe(url: string, filter: Filter): Promise<Subscriber> {
  const { hostname, port } = new URL(url);
  const socket = connect(Number(port), hostname).setEncoding('latin1');
  socket.write(`GET /events?log=live&${filter.query} HTTP/1.1\r\nHost: localhost\r\n\r\n`);
  await once(socket, 'data');
  const reads: Subscriber['reads'] = [];
  socket.on('data', (text: string) => reads.push([performance.now(), text]));
  return { filter, socket, reads };
}

/** The p99 from the start of a write to its arrival, over all deliveries. Each subscriber must get all its matches, in order. */
async function deliveryP99(url: string, filters: Filter[]): Promise<number> {
  const subscribers: Subscriber[] = [];
  for (const filter of filters) subscribers.push(await subscribe(url, filter));
  const writes = await atRate(WRITES.perSecond, WRITES.seconds, async (step) => {
    const entry = sample(step, 1000);
    const sentAt = performance.now();
    return {
      entry,
      sentAt,
      sequence: (await post(url, JSON.stringify(entry), '?log=live')).firstSequence ?? 0,
    };
  });
  await sleep(1000);

  writes.sort((a, b) => a.sequence - b.sequence);
  const delays = subscribers.flatMap(({ filter, socket, reads }) => {
    socket.destroy();
    const arrivals = reads.flatMap(([at, text]) =>
      [...text.matchAll(/^id: (\d+)$/gm)].map((id) => ({ at, sequence: Number(id[1]) })),
    );
    const wanted = writes.filter(({ entry }) => filter.accepts(entry));
    assert.deepEqual(
      arrivals.map(({ sequence }) => sequence),
      wanted.map(({ sequence }) => sequence),
    );
    return arrivals.map(({ at }, index) => at - (wanted[index]?.sentAt ?? NaN));
  });
  return percentile(delays, 0.99);
}

export async function measureSubscribers(title: string, url: string, rounds: number): Promise<void> {
  await fetch(`${url}/logs/live`, { method: 'PUT' });
  await deliveryP99(url, [EVERYTHING]);
  const one = await roundsOf(rounds, () => deliveryP99(url, [EVERYTHING]));
  const manyFilters = Array.from(
    { length: 1000 },
    (_, index) => FILTERS[index % FILTERS.length] ?? EVERYTHING,
  );
  const thousand = await roundsOf(rounds, () => deliveryP99(url, manyFilters));
  await fetch(`${url}/logs/live`, { method: 'DELETE' });

  const row = table(
    title,
    `p99 from write to delivery, at ${WRITES.perSecond} writes a second`,
    'time',
    'ratio',
    'target',
  );
  row('1 subscriber', spread(one, ' ms'), '', '');
  row(
    `1,000 subscribers with ${FILTERS.length} filters, nothing lost`,
    spread(thousand, ' ms'),
    ratios(thousand, one),
    '≤ 10x',
  );
}
