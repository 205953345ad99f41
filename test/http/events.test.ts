import { EventSource } from 'eventsource';
import { expect, onTestFinished, test, vi } from 'vitest';
import { many, range } from '../support/api.js';
import { subscribe } from '../support/events.js';
import { startService } from '../support/service.js';

const gauge = async (api, name) =>
  Number(new RegExp(`^errlogd_${name} (.*)$`, 'm').exec((await api.get('/metrics')).text)[1]);
/** Three times the 4 MB that Linux buffers for a socket that is not being read. */
const FLOOD = many(32, () => ({ detail: 'x'.repeat(400_000) }));

/** On a busy machine the flood outlasts a poll's time limit, so the limit is on each step. */
async function untilFloodIsIn(stream) {
  for (const count of range(1, FLOOD.length))
    await expect.poll(() => stream.ids().length).toBeGreaterThanOrEqual(count);
}

test('starts at the end with a ready event, then sends each new match', async () => {
  const api = await startService();
  await api.write(many(2));
  const stream = await subscribe(api.url, 'severity=warning', { 'accept-encoding': 'gzip' });
  expect(stream.events).toEqual([{ event: 'ready', id: 2, data: { position: 2 } }]);
  expect(stream.response.headers).toMatchObject({
    'content-type': 'text/event-stream; charset=utf-8',
    'x-accel-buffering': 'no',
  });
  expect(stream.response.headers).not.toHaveProperty('content-encoding');
  await api.write(['err', 'info', 'warning'].map((severity) => ({ label: 'A', severity })));
  await stream.until(5);
  expect(stream.events.slice(1).map(({ data }) => data)).toEqual(await api.entries('severity=warning'));
});

test('after and tail choose the start, and Last-Event-ID beats both', async () => {
  const api = await startService();
  await api.write(many(6, (index) => ({ label: index % 2 ? 'EVEN' : 'ODD' })));
  const cases = [
    ['after=3', {}, [4, 5, 6]],
    ['tail=2&label=EVEN', {}, [4, 6]],
    ['tail=99&label=EVEN', {}, [2, 4, 6]],
    ['after=0', { 'last-event-id': '5' }, [6]],
    ['tail=4', { 'last-event-id': '5' }, [6]],
  ];
  for (const [query, headers, ids] of cases) {
    const stream = await subscribe(api.url, query, headers);
    await expect.poll(stream.ids).toEqual(ids);
  }
});

test('resuming at the newest id repeats nothing, and far beyond it gives reset', async () => {
  const api = await startService();
  await api.write(many(3));
  const atEnd = await subscribe(api.url, '', { 'last-event-id': '3' });
  const beyond = await subscribe(api.url, '', { 'last-event-id': '9000000000' });
  await api.write(many(1));
  await Promise.all([atEnd.until(4), beyond.until(4)]);
  expect([atEnd.ids(), beyond.ids()]).toEqual([[4], [4]]);
  expect(atEnd.named()).toHaveLength(1);
  expect(beyond.named()[1]).toEqual({ event: 'reset', id: 3, data: { from: 9_000_000_000, position: 3 } });
});

test('gap tells of entries that were removed before they were read', async () => {
  const api = await startService();
  await api.write(many(6));
  await api.send('DELETE', '/entries?sequence=1,2,3,4');
  const stream = await subscribe(api.url, 'after=1');
  await stream.until(6);
  expect(stream.events.map(({ event, id }) => `${event} ${id}`)).toEqual([
    'ready 1',
    'gap 4',
    'message 5',
    'message 6',
  ]);
  expect(stream.events[1].data).toEqual({ from: 2, to: 4 });
});

test('a late-dated entry, and one with line breaks, reach the subscriber whole', async () => {
  const api = await startService();
  const stream = await subscribe(api.url);
  const description = 'one\n\nevent: reset\r\nid: 99\rdata: é😀\u2028\0';
  await api.write([{ description }, { label: 'LATE', timestamp: '1999-01-01' }]);
  await stream.until(2);
  expect(stream.events.slice(1)).toMatchObject([
    { id: 1, data: { description } },
    { id: 2, data: { label: 'LATE' } },
  ]);
});

test('replaying 5,000 entries while more are written leaves no hole or repeat at the join', async () => {
  const api = await startService();
  const alternate = (index) => ({ class: index % 2 ? 'H' : 'S' });
  await api.write(many(5000, alternate));
  const writers = range(1, 4).map(async () => {
    for (let round = 0; round < 25; round++) await api.write(many(4, alternate));
  });
  const streams = await Promise.all(
    ['after=0', 'after=0', 'after=0&class=H'].map((query) => subscribe(api.url, query)),
  );
  await Promise.all(writers);
  await Promise.all(streams.map((stream) => stream.until(5400)));
  const all = range(1, 5400);
  expect(streams.map((stream) => stream.ids())).toEqual([all, all, all.filter((id) => id % 2 === 0)]);
});

test('a client that is cut off before its first entry loses nothing', async () => {
  const api = await startService();
  await api.write(many(2));
  const first = await subscribe(api.url);
  first.close();
  await api.write(many(2));
  const second = await subscribe(api.url, '', { 'last-event-id': String(first.events[0].id) });
  await expect.poll(second.ids).toEqual([3, 4]);
});

test('one of two subscribers in the same place can leave without disturbing the other', async () => {
  const api = await startService();
  const [leaver, stayer] = [await subscribe(api.url), await subscribe(api.url)];
  leaver.close();
  await expect.poll(() => gauge(api, 'subscribers')).toBe(1);
  await api.write(many(1));
  await stayer.until(1);
});

test('nothing is read for a subscriber that has stopped reading; others go on, and it catches up', async () => {
  const api = await startService();
  const load = vi.spyOn(api.logs.store, 'load');
  // A filter of its own keeps it from sharing reads. One on the entry's body would parse the flood again and again.
  const stalled = await subscribe(api.url, 'label!=NONE');
  const lively = await subscribe(api.url);
  stalled.response.pause();
  await api.write(FLOOD);
  await untilFloodIsIn(lively);
  // Each of these entries is a load of its own: 32 for the one, and what the socket took for the other.
  // The fleet reads the log too, in bulk.
  expect(load.mock.calls.filter(([, , options]) => !options?.isBulk).length).toBeLessThan(32 + 24);
  stalled.response.resume();
  await untilFloodIsIn(stalled);
  expect(stalled.ids()).toEqual(range(1, 32));
});

test('a subscriber that never reads again is closed after the deadline', async () => {
  const api = await startService({ limits: { stalledClientMs: 200 } });
  const stalled = await subscribe(api.url);
  stalled.response.pause();
  await api.write(FLOOD);
  await expect.poll(() => gauge(api, 'subscribers')).toBe(0);
  stalled.response.resume();
  await stalled.closed;
  expect(stalled.response.complete).toBe(false);
});

test('shutdown ends open streams, stalled ones too', async () => {
  const api = await startService();
  const [idle, stalled] = [await subscribe(api.url, 'label=NONE'), await subscribe(api.url)];
  stalled.response.pause();
  await api.write(FLOOD);
  await api.stop();
  await idle.closed;
  expect(idle.response.complete).toBe(true);
});

test('a real EventSource resumes across a restart', async () => {
  const api = await startService();
  const source = new EventSource(`${api.url}/events`);
  onTestFinished(() => source.close());
  const seen = [];
  source.onmessage = ({ data }) => seen.push(JSON.parse(data).sequence);
  await new Promise((resolve) => source.addEventListener('ready', resolve));
  await api.write(many(2));
  await expect.poll(() => seen).toEqual([1, 2]);
  await api.stop();

  const meanwhile = await startService({ location: api.location });
  await meanwhile.write(many(2));
  await meanwhile.stop();
  const restarted = await startService({ location: api.location, port: api.port });
  await restarted.write(many(1));
  await expect.poll(() => seen).toEqual([1, 2, 3, 4, 5]);
});

test('an idle stream gets a heartbeat every 15 seconds', async () => {
  const api = await startService();
  const timers = vi.spyOn(globalThis, 'setInterval');
  onTestFinished(() => timers.mockRestore());
  const stream = await subscribe(api.url);
  const next = new Promise((resolve) => stream.response.once('data', resolve));
  timers.mock.calls.find(([, ms]) => ms === 15_000)[0]();
  expect(await next).toBe(': heartbeat\n\n');
});

test('dropping the log aborts its streams', async () => {
  const api = await startService();
  await api.send('PUT', '/logs/app');
  const stream = await subscribe(api.url, 'log=app');
  await api.send('DELETE', '/logs/app');
  await stream.closed;
  expect(stream.response.complete).toBe(false);
});

test('a bad request is refused before the stream opens', async () => {
  const api = await startService();
  for (const query of ['lable=A', 'after=-1', 'after=1&tail=1', 'match=(']) {
    expect((await api.get(`/events?${query}`)).body).toMatchObject({ status: 400 });
  }
  expect((await api.get('/events', { 'last-event-id': 'abc' })).status).toBe(400);
  expect((await api.get('/events?log=nope')).status).toBe(404);
});
