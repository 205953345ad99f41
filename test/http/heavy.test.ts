// @module-tag faults
import { expect, test, vi } from 'vitest';
import { ScopedLogs } from '../../src/access/scoped-logs.js';
import { createClient } from '../../src/client/index.js';
import { pause } from '../../src/runtime/pause.js';
import { startGuarded } from '../support/access.js';
import { many, range } from '../support/api.js';
import { COSTLY_MATCH, COSTLY_PATTERN, hexDump } from '../support/costly.js';
import { subscribe } from '../support/events.js';
import { at, DAY, ns, startLoki, T0 } from './loki/support.js';

/** Long enough to be refused at the first entry. */
const DUMP = { timestamp: at(1), node: 'a', description: `dump="${hexDump(0, 2000)}"` };
const MATCH = `match=${encodeURIComponent(COSTLY_MATCH)}`;
const BY_NODE = { query: 'sum by (node) (count_over_time({label="L"}[2d]))', step: 600 };

const hosts = (count) => many(count, (index) => ({ timestamp: at(-1), node: `h${index}`, label: 'L' }));

/** Holds the counts of requests, but for the first `passing`, until they are cancelled. */
function holdCounts(passing = 0) {
  const { count } = ScopedLogs.prototype;
  return vi.spyOn(ScopedLogs.prototype, 'count').mockImplementation(async function (log, query, signal) {
    if (passing-- <= 0) await pause(60_000, signal);
    return count.call(this, log, query, signal);
  });
}

test('every route that takes a pattern refuses a costly one, and says what to narrow', async () => {
  const api = await startLoki();
  await api.write(DUMP);
  const replies = await Promise.all([
    ...['/entries?', '/entries?limit=all&', '/entries?order=time&', '/stats?', '/events?tail=1&'].map(
      (path) => api.get(path + MATCH),
    ),
    api.send('DELETE', `/entries?${MATCH}`),
    api.send('PATCH', `/entries?${MATCH}`, { acknowledged: true }),
    ...[
      `{node="a"} |~ "${COSTLY_PATTERN}"`,
      `{node="a"} | logfmt | dump=~".*${COSTLY_PATTERN}"`,
      `count_over_time({node="a"} | logfmt | drop dump=~".*${COSTLY_PATTERN}" [1h])`,
    ].map((query) => api.ask('query_range', { query, ...DAY })),
  ]);
  for (const { status, text } of replies)
    expect([status, text]).toEqual([400, expect.stringMatching(/0,900.* too costly.* repeat counts/)]);
  expect((await api.get(`/entries?fields=${range(0, 200).map((n) => `attributes.${n}`)}`)).text).toContain(
    'at most 200',
  );
  expect(await api.entries()).toMatchObject([{ sequence: 1 }]);
});

test('a subscriber whose filter proves too costly is told so, and the client does not try again', async () => {
  const api = await startLoki();
  const stream = await subscribe(api.url, MATCH);
  await api.write(DUMP);
  await stream.closed;
  expect(stream.named().at(-1)).toMatchObject({ event: 'refused', data: { code: 'E2BIG' } });
  await expect(
    createClient({ url: api.url }).follow({ match: COSTLY_MATCH, after: 0 }).next(),
  ).rejects.toMatchObject({
    code: 'E2BIG',
  });
});

test('a scope that is too costly shows nothing and stores nothing', async () => {
  const api = await startGuarded();
  const scoped = await api.as({ can: ['read', 'write'], match: COSTLY_MATCH });
  await api.write(DUMP);
  for (const path of ['/entries', '/sequence/1', '/logs'])
    expect((await scoped.get(path)).body.code).toBe('E2BIG');
  expect((await scoped.send('POST', '/entries', DUMP)).body.detail).toMatch(
    /^This token's scope could not be checked/,
  );
  expect((await scoped.send('POST', '/entries', { description: '0 Z' })).status).toBe(201);
  expect(await api.entries()).toHaveLength(2);
});

test('a matrix is streamed whole, and is the same when its groups are counted in parts', async () => {
  const api = await startLoki({ limits: { statsGroups: 30 } });
  await api.write(hosts(100));
  const reply = await api.ask('query_range', { ...BY_NODE, ...DAY });
  expect(reply.headers.get('transfer-encoding')).toBe('chunked');
  const values = range(0, 144).map((point) => [T0 / 1000 + point * 600, '1']);
  const nodes = hosts(100)
    .map(({ node }) => node)
    .sort();
  expect(reply.body.data.result).toEqual(nodes.map((node) => ({ metric: { node }, values })));
});

test('a count in a zone is the same when it is made in parts, and is refused past its groups', async () => {
  const api = await startLoki({ limits: { statsGroups: 10, zonedGroups: 30 } });
  await api.write(many(48, (hour) => ({ timestamp: at(hour * 3600), node: `h${hour}` })));
  const { body } = await api.get('/stats?bucket=1d&bucketTz=Asia/Tokyo');
  expect([body.total, body.groups.map(({ count }) => count)]).toEqual([48, [7, 24, 17]]);
  expect((await api.get('/stats?bucket=1d&bucketTz=Asia/Tokyo&by=node')).body.detail).toContain(
    'too many groups',
  );
});

test('a query that would hold too much is refused with advice', async () => {
  const api = await startLoki({ limits: { queryBytes: 30_000 } });
  await api.write(hosts(100));
  const span = { start: ns(T0 - 5000) };
  await expect(api.data('query_range', BY_NODE)).rejects.toThrow(/400 .*fewer labels, or a longer step/);
  await expect(api.data('series', span)).rejects.toThrow(/400 .*too many streams/);
  await expect(api.lines('{label="L"}', span)).rejects.toThrow(/400 .*Set limit to \d+ or less/);
});

test('large queries run one at a time, small ones pass them, and one that leaves frees its turn', async () => {
  const api = await startLoki({ limits: { smallQueryBytes: 20_000, largeQueries: 1 } });
  await api.write(hosts(100));
  // The first query becomes large with its first count, and is then held at its second.
  const spy = holdCounts(1);
  const twice = { ...BY_NODE, ...DAY, query: `${BY_NODE.query} + ${BY_NODE.query}` };
  const first = new AbortController();
  const leaving = fetch(`${api.url}/loki/api/v1/query_range?${new URLSearchParams(twice)}`, {
    signal: first.signal,
  });
  await expect.poll(() => spy.mock.calls.length).toBe(2);
  spy.mockRestore();

  const others = [1, 2].map(() => api.ask('query_range', { ...BY_NODE, ...DAY }));
  expect(await Promise.race(others)).toMatchObject({
    status: 429,
    text: expect.stringContaining('fewer lines'),
  });
  expect(
    (await api.data('query_range', { ...BY_NODE, query: 'sum(rate({label="L"}[2d]))' })).result,
  ).toHaveLength(1);
  first.abort();
  await expect(leaving).rejects.toThrow();
  expect((await Promise.all(others)).map(({ status }) => status).sort()).toEqual([200, 429]);
});

test('long reads are refused when the service stops, and do not hold it up', async () => {
  const api = await startLoki();
  const spy = holdCounts();
  const replies = Promise.all([api.get('/stats'), api.ask('series', DAY)]);
  await expect.poll(() => spy.mock.calls.length).toBe(2);
  await api.stop();
  for (const { status, text } of await replies)
    expect([status, text]).toEqual([503, expect.stringContaining('is stopping')]);
});
