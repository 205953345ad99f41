import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { many } from '../support/api.js';
import { startService } from '../support/service.js';

const DETAILS = readFileSync(new URL('../../examples/errpt-a.txt', import.meta.url), 'utf8');
const COUNT = DETAILS.match(/^LABEL:/gm).length;
const row = (minute, resource) => `4B436A3D   030208${minute}26 T H ${resource}         LINK ERROR\n`;
const withoutReceipt = (entries) => entries.map(({ receivedAt, ...entry }) => entry);

test('a listing is stored oldest first, once, and is there after a restart', async () => {
  const api = await startService();
  const form = { 'content-type': 'application/x-www-form-urlencoded' };
  expect(await api.send('POST', '/entries', DETAILS, form)).toMatchObject({
    status: 201,
    body: { accepted: COUNT, skipped: 0, firstSequence: 1, lastSequence: COUNT, warnings: [] },
  });
  const entries = await api.entries();
  expect(entries.map((entry) => entry.label).reverse()).toEqual(
    [...DETAILS.matchAll(/^LABEL:\s+(\S+)/gm)].map((found) => found[1]),
  );
  await api.stop();

  const again = await startService({ location: api.location });
  expect(await again.send('POST', '/entries', gzipSync(DETAILS))).toMatchObject({
    status: 200,
    body: { accepted: 0, skipped: COUNT },
  });
  expect(await again.entries()).toEqual(entries);
});

test('overlapping summaries add only the new rows, and identical rows stay separate events', async () => {
  const api = await startService();
  expect(await api.write(row(10, 'fscsi0').repeat(2), 'node=a')).toMatchObject({ accepted: 2 });
  expect(await api.write(row(11, 'fscsi1') + row(10, 'fscsi0').repeat(3), 'node=a')).toMatchObject({
    accepted: 2,
    skipped: 2,
  });
  expect(await api.write(row(10, 'fscsi0'), 'node=b&tz=%2B02:00')).toMatchObject({ accepted: 1 });
  expect((await api.entries('node=b'))[0].timestamp).toBe('2026-03-02T06:10:00.000Z');
});

test('a cleared entry does not come back when its host sends the listing again', async () => {
  const api = await startService();
  await api.write(DETAILS);
  await api.send('DELETE', '/entries?all=true');
  expect(await api.write(DETAILS)).toMatchObject({ accepted: 0, skipped: COUNT });
});

test('an export in any complete format loads into another log as the same entries', async () => {
  const api = await startService();
  await api.write(DETAILS);
  await api.write({ message: 'two\nlines', level: 'warn', requestId: 'r1' });
  for (const [format, direction] of [
    ['json', 'forward'],
    ['ndjson', 'forward'],
    ['errpt-a', 'forward'],
    ['errpt-a', 'reverse'],
  ]) {
    const log = `log=${format}-${direction}`;
    await api.send('PUT', `/logs/${format}-${direction}`);
    await api.write((await api.get(`/entries?limit=all&format=${format}&direction=${direction}`)).text, log);
    expect(withoutReceipt(await api.entries(log))).toEqual(withoutReceipt(await api.entries()));
  }
});

test('a request with one bad line stores nothing, and the refusal names the line', async () => {
  const api = await startService();
  for (const good of [2, 2000]) {
    const body = `${'{"msg":"fine"}\n'.repeat(good)}{"msg":"bad","severity":"loud"}\n`;
    expect((await api.send('POST', '/entries', body)).body).toMatchObject({
      status: 422,
      code: 'LE_ERR_INVARG',
      line: good + 1,
    });
  }
  expect(await api.entries()).toEqual([]);
});

test('an Idempotency-Key makes any write safe to send twice', async () => {
  const api = await startService();
  const send = (body) => api.send('POST', '/entries', body, { 'idempotency-key': 'batch-1' });
  expect((await send(many(2))).status).toBe(201);
  expect(await send(many(2))).toMatchObject({
    status: 200,
    body: { accepted: 0, skipped: 2, firstSequence: 1 },
  });
  expect((await send(many(3))).status).toBe(422);
  expect(await api.sequences()).toEqual([1, 2]);
});

test('an empty listing is no error, as errpt prints nothing for an empty log', async () => {
  const api = await startService();
  for (const body of [undefined, '', '\n']) {
    expect(await api.send('POST', '/entries', body)).toMatchObject({ status: 200, body: { accepted: 0 } });
  }
});

test('the Content-Type matters only for its charset', async () => {
  const api = await startService();
  const body = Buffer.concat([
    Buffer.from('{"msg":"'),
    Buffer.from([0xb4, 0xc5, 0xc5, 0xcc]),
    Buffer.from('"}'),
  ]);
  await api.send('POST', '/entries', body, { 'content-type': 'text/plain; charset=GB18030' });
  await api.send('POST', '/entries', row(10, 'fscsi0'), { 'content-type': 'application/json' });
  expect((await api.entries()).map((entry) => entry.description)).toEqual(['磁盘', 'LINK ERROR']);
  expect((await api.send('POST', '/entries', 'x', { 'content-encoding': 'br' })).status).toBe(415);
  expect((await api.send('POST', '/entries?host=a', many(1))).body.detail).toContain('Did you mean "node"?');
});

test('a dry run shows what a write then stores, and neither stores it nor uses up the key', async () => {
  const api = await startService();
  const key = { 'idempotency-key': 'k' };
  const rows = Array.from({ length: 12 }, (_, index) => row(30 - index, 'fscsi0')).join('');
  const noted = '{"label":"A","timestamp":"2026-01-01T00:00:00Z","acknowledged":true,"note":"seen","x":1}';
  const small = await api.send('POST', '/entries?dryRun=true&node=a', rows, key);
  expect(small).toMatchObject({
    status: 200,
    body: { dryRun: true, format: 'errpt', count: 12, hosts: [{ node: 'a', count: 12 }] },
  });
  expect(small.body.warnings).toEqual([expect.stringContaining('add tz=')]);
  const zipped = await api.send('POST', '/entries?dryRun=true', gzipSync(noted), key);
  expect(await api.entries()).toEqual([]);

  expect((await api.send('POST', '/entries?dryRun=false', noted, key)).status).toBe(201);
  await api.write(rows, 'node=a');
  const stored = withoutReceipt(await api.entries()).map(({ sequence, ...entry }) => entry);
  expect([...zipped.body.entries, ...small.body.entries]).toEqual(stored.slice(0, 11));
  expect([small.body.first, small.body.last]).toEqual([stored[1].timestamp, stored[12].timestamp]);
  expect((await api.send('POST', '/entries?dryRun=true', '')).body).toEqual({
    ...{ dryRun: true, accepted: 0, skipped: 0, firstSequence: null, lastSequence: null },
    format: null,
    count: 0,
    entries: [],
    hosts: [],
    first: null,
    last: null,
    warnings: [],
  });
});

test('a dry run is refused where a write is', async () => {
  const api = await startService();
  for (const [query, body, status] of [
    ['', `${'{"label":"A"}\n'.repeat(20)}{"label":"B","class":"X"}`, 422],
    ['', `${'{"label":"A"}\n'.repeat(20)}{"label":"${'x'.repeat(1_100_000)}"}`, 413],
    ['log=absent', row(10, 'fscsi0'), 404],
    ['tz=Mars', row(10, 'fscsi0'), 400],
  ]) {
    const dry = await api.send('POST', `/entries?dryRun=true&${query}`, body);
    const real = await api.send('POST', `/entries?${query}`, body);
    expect([dry.status, dry.body.detail]).toEqual([status, real.body.detail]);
  }
});

test('with once=true, a file that is sent again or has grown repeats nothing', async () => {
  const api = await startService();
  const line = '2026-03-01T10:00:00Z web1 sshd[7]: Accepted\n';
  expect(await api.write(line + line, 'once=true')).toMatchObject({ accepted: 2 });
  expect(await api.write(line + line + line, 'once=true')).toMatchObject({ accepted: 1, skipped: 2 });
  const undated = (day) => api.write('node,description\ndb1,Full\n', `once=true&modified=2026-03-${day}`);
  expect([await undated('01'), await undated('01'), await undated('02')]).toMatchObject([
    { accepted: 1 },
    { accepted: 0, skipped: 1 },
    { accepted: 1 },
  ]);
});
