import { expect, test } from 'vitest';
import { createClient } from '../../src/client/index.js';
import { loadChart } from '../../src/console/chart/load-chart.js';
import { aheadOfReceipt } from '../../src/console/time.js';
import { startService } from '../support/service.js';

const now = Date.parse('2026-03-10');
const WEEK = ['2026-03-01', '2026-03-04', '2026-03-08'];
const OLD = ['2019-05-01', '2019-05-02', '2019-05-03', '2019-05-04'];

test('the chart counts what lies too far off to draw, and draws all the rest', async () => {
  const service = await startService();
  const cases = [
    { days: WEEK, bucket: '2h' },
    { days: [...WEEK, '1970-01-01', '2036-02-07'], bucket: '2h', earlier: 1, later: 1 },
    { days: [...WEEK, '0001-01-01', '2000-01-01', '9999-12-31'], bucket: '2h', earlier: 2, later: 1 },
    { days: ['2026-03-01', '1970-01-01', '1970-01-02', '1970-01-03'], bucket: '1s', earlier: 3 },
    { days: [...WEEK, '2036-02-07'], since: '2026-03-01', bucket: '3h', later: 1 },
    { days: [...WEEK, '2026-03-11'], bucket: '3h' },
    { days: [...WEEK, ...OLD], bucket: '30d' },
    { days: ['2036-02-07', '2036-02-08'], bucket: '15m' },
    { days: [...WEEK, '2036-02-07'], until: '2037-01-01', bucket: '365d' },
  ];
  for (const [index, { days, since, until, ...wanted }] of cases.entries()) {
    const node = `host${index}`;
    await service.write(days.map((day) => ({ node, label: 'X', timestamp: `${day}T00:00:00Z` })));
    const bounds = { since: since && Date.parse(since), until: until && Date.parse(until), now };
    const { bars, earlier, later } = await loadChart(createClient(service), { node }, bounds, 100);
    expect({ days, bucket: bars.bucket.name, earlier: earlier?.count, later: later?.count }).toEqual({
      days,
      ...wanted,
    });
    const counts = [...bars.series[0].counts, earlier?.count ?? 0, later?.count ?? 0];
    expect(counts.reduce((sum, count) => sum + count)).toBe(days.length);
  }
});

test.each([
  ['2026-03-10T11:00:00Z', undefined],
  ['2026-03-10T12:00:59Z', undefined],
  ['2026-03-10T17:00:00Z', 'Dated 5 hours after it was received'],
])('an entry of %s that was received at noon: %s', (timestamp, warning) => {
  expect(aheadOfReceipt({ timestamp, receivedAt: '2026-03-10T12:00:00Z' })?.split('.')[0]).toBe(warning);
});
