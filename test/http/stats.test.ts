import { expect, test } from 'vitest';
import { startService } from '../support/service.js';

const at = (time) => `2026-03-02T${time}:00.000Z`;

async function filled() {
  const api = await startService();
  await api.write([
    { label: 'A', node: 'x', timestamp: at('10:30'), pid: 1 },
    { label: 'B', node: 'x', timestamp: at('09:10') },
    { label: 'A', node: 'y', timestamp: at('10:05'), attributes: { user: 'ann' } },
    { label: 'A', node: 'x', timestamp: at('08:00') },
    { description: 'bare', timestamp: at('10:59') },
  ]);
  return api;
}

const keysOf = ({ body }) => body.groups.map(({ key, count }) => [key, count]);

test('counts by fields under a filter, largest first', async () => {
  const api = await filled();
  expect((await api.get('/stats?by=label,nodeid&label=A')).body).toEqual({
    total: 3,
    groups: [
      { key: { label: 'A', node: 'x' }, count: 2, first: at('08:00'), last: at('10:30'), lastSequence: 4 },
      { key: { label: 'A', node: 'y' }, count: 1, first: at('10:05'), last: at('10:05'), lastSequence: 3 },
    ],
    groupCount: 2,
    truncated: false,
  });
  expect(keysOf(await api.get('/stats'))).toEqual([[{}, 5]]);
  expect(keysOf(await api.get('/stats?by=attributes.user&by=pid'))).toEqual([
    [{}, 3],
    [{ 'attributes.user': 'ann' }, 1],
    [{ pid: 1 }, 1],
  ]);
  expect((await api.get('/stats?label=Z')).body).toEqual({
    total: 0,
    groups: [],
    groupCount: 0,
    truncated: false,
  });
});

test('buckets come in order of time', async () => {
  const api = await filled();
  expect(keysOf(await api.get('/stats?bucket=1h'))).toEqual([
    [{ time: at('08:00') }, 1],
    [{ time: at('09:00') }, 1],
    [{ time: at('10:00') }, 3],
  ]);
});

test('a cut list says so, and the total stays exact', async () => {
  const api = await filled();
  expect((await api.get('/stats?by=label&limit=1')).body).toMatchObject({
    total: 5,
    groups: [{ count: 3 }],
    groupCount: 3,
    truncated: true,
  });
  for (const query of ['by=lable', 'by=causes', 'bucket=0s', 'bucket=hour', 'limit=0']) {
    expect((await api.get(`/stats?${query}`)).status).toBe(400);
  }
});

test.each([
  // Chicago's clocks go forward on the 8th, which has 23 hours.
  ['America/Chicago', ['08T05:59', '08T06:00', '09T04:59', '09T05:00'], ['07T06:00', '08T06:00', '09T05:00']],
  ['Asia/Kathmandu', ['07T18:14', '07T18:15', '08T18:14', '08T18:15'], ['06T18:15', '07T18:15', '08T18:15']],
])('with bucketTz=%s, a day runs from midnight to midnight there', async (zone, times, days) => {
  const api = await startService();
  await api.write(times.map((time) => ({ label: 'X', timestamp: `2026-03-${time}:00Z` })));
  const { groups } = (await api.get(`/stats?bucket=1d&bucketTz=${zone}`)).body;
  expect(groups.map(({ key, count }) => [key.time, count])).toEqual(
    days.map((day, index) => [`2026-03-${day}:00.000Z`, [1, 2, 1][index]]),
  );
  expect((await api.get(`/stats?bucketTz=${zone}`)).status).toBe(400);
});
