import { expect } from 'vitest';
import { many, range } from './api.js';

/** Clients that write numbered requests of several entries until they are stopped or the service goes. */
export function keepWriting(api, writeLog = { sent: 0, acknowledged: new Map() }) {
  let running = true;
  const clients = range(1, 4).map(async () => {
    while (running) {
      const pid = ++writeLog.sent;
      const size = pid % 5 === 0 ? 400 : 3;
      const reply = await api
        .send(
          'POST',
          '/entries',
          many(size, () => ({ pid, uid: size })),
        )
        .catch(() => undefined);
      if (!reply) return;
      if (reply.status === 201) writeLog.acknowledged.set(pid, reply.body.firstSequence);
    }
  });
  return { writeLog, stop: () => ((running = false), Promise.all(clients)) };
}

/** Every acknowledged request is there under the numbers that it was given, and none is there in part. */
export async function expectWhole(api, { acknowledged }) {
  const entries = await api.entries();
  expect(entries.map((entry) => entry.sequence).join()).toBe(range(1, entries.length).join());
  const stored = new Map();
  for (let index = 0; index < entries.length; index += entries[index].uid) {
    const { pid, uid: size, sequence } = entries[index];
    expect(entries.slice(index, index + size).filter((entry) => entry.pid === pid).length).toBe(size);
    expect(stored.has(pid)).toBe(false);
    stored.set(pid, sequence);
  }
  expect([...acknowledged].filter(([pid, sequence]) => stored.get(pid) !== sequence)).toEqual([]);
  return stored;
}
