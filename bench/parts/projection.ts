import { strict as assert } from 'node:assert';
import { createClient, type Client, type NewEntry } from '../../src/client/index.js';
import { elapsedMs, median, roundsOf, scattered } from '../measure.js';
import { figure, ratio, spread, table } from '../report.js';
import type { Storage } from '../systems/errlogd-server.js';
import { post, startErrlogd, type Service } from '../systems/errlogd.js';

/** What one change costs the projection, on a host with a long history and on one with ten times as much. */

const SIZES = [15_000, 150_000];
const STEP_MS = 2000;
const EXPIRED = 200;
/** The backlog in scattered order is only a part of the entries, since the whole takes many minutes. */
const BACKLOG_DIVISOR = 5;
/** One minute in these has no disk error, so that a summary row there is not a repeat of one. */
const GAP_EVERY_MS = 600_000;

const ON_DISK = { node: 'db01', resource: 'hdisk1', class: 'H' } as const;
const ERROR = { ...ON_DISK, label: 'SC_DISK_ERR2', identifier: 'B6267342', type: 'PERM' } as const;
const FAILED = {
  ...ON_DISK,
  label: 'SC_DISK_ERR7',
  identifier: 'DE3B8540',
  type: 'PERM',
  detail: 'PATH ID\n 1',
} as const;
const RECOVERED = { ...FAILED, label: 'SC_DISK_PCM_ERR9', identifier: 'A6F5AE7C', type: 'INFO' } as const;

/** Half is one long incident, and the rest a path that fails twice and recovers, again and again. */
const PATTERN = [ERROR, FAILED, ERROR, FAILED, ERROR, RECOVERED];

const at = (entry: NewEntry, time: number): NewEntry => ({
  ...entry,
  timestamp: new Date(time).toISOString(),
});

export async function postAll(service: Service, entries: NewEntry[]): Promise<void> {
  for (let start = 0; start < entries.length; start += 5000)
    await post(
      service.url,
      entries
        .slice(start, start + 5000)
        .map((entry) => JSON.stringify(entry))
        .join('\n'),
    );
}

/** The time of a change and of a read that has to see it. */
export function untilSeenMs(client: Client, change: () => Promise<unknown>): Promise<number> {
  return elapsedMs(async () => {
    await change();
    assert.equal((await client.incidents({ limit: 1 })).behind, 0);
  });
}

/** The same event as a summary row and in detail. */
function versionsOf(time: number, number: number): [row: string, detail: string] {
  const [, year = '', month = '', day = '', hour = '', minute = ''] =
    /^\d\d(\d\d)-(..)-(..)T(..):(..)/.exec(new Date(time).toISOString()) ?? [];
  const [weekday = '', date = '', monthName = ''] = new Date(time).toUTCString().replace(',', '').split(' ');
  return [
    `B6267342   ${month}${day}${hour}${minute}${year} P H hdisk1         DISK OPERATION ERROR\n`,
    `LABEL: SC_DISK_ERR2\nIDENTIFIER: B6267342\n\nDate/Time: ${weekday} ${monthName} ${date} ${hour}:${minute}:07 UTC 20${year}\nSequence Number: ${number}\nMachine Id: 00F1\nNode Id: db01\nClass: H\nType: PERM\nResource Name: hdisk1\n\nDescription\nDISK OPERATION ERROR\n`,
  ];
}

async function costsAt(storage: Storage, size: number, rounds: number): Promise<Record<string, number[]>> {
  await storage.empty();
  const service = await startErrlogd(storage.flags);
  const client = createClient(service);
  const start = Math.floor((Date.now() - size * STEP_MS) / 60_000) * 60_000;
  const entries = Array.from({ length: size }, (_, index) => {
    const entry = PATTERN[index % PATTERN.length] ?? ERROR;
    const isInGap = entry === ERROR && (index * STEP_MS) % GAP_EVERY_MS < 60_000;
    return at(entry, start + index * STEP_MS + (isInGap ? 60_000 : 0));
  });
  const shuffled = entries
    .slice(0, size / BACKLOG_DIVISOR)
    .map((entry, index) => ({ entry, place: scattered(index, size) }))
    .sort((a, b) => a.place - b.place);
  const backlogMs = await elapsedMs(async () => {
    await postAll(
      service,
      shuffled.map(({ entry }) => entry),
    );
    await service.settle();
  });
  await client.clear({ all: true });
  await postAll(service, entries);
  await service.settle();

  let step = 0;
  /** The start of one pattern, somewhere in the later half. */
  const somewhere = (): number =>
    start + (size / 2 + PATTERN.length * scattered(++step, size / 2 / PATTERN.length)) * STEP_MS;
  const costs = {
    'a summary row replaced by its detail': await roundsOf(rounds, async () => {
      const [row, detail] = versionsOf(start + ++step * GAP_EVERY_MS, step);
      await untilSeenMs(client, () => post(service.url, row, '?node=db01&tz=UTC'));
      return untilSeenMs(client, async () => assert.equal((await post(service.url, detail)).replaced, 1));
    }),
    [`the oldest ${EXPIRED} entries removed`]: await roundsOf(rounds, async () => {
      const [oldest] = (await client.page({ direction: 'forward', limit: 1 })).entries;
      return untilSeenMs(client, () =>
        client.clear({ match: `sequence < ${(oldest?.sequence ?? 0) + EXPIRED}` }),
      );
    }),
    'a late recovery, which splits an incident': await roundsOf(rounds, () =>
      untilSeenMs(client, () => client.write(at(RECOVERED, somewhere() + 2 * STEP_MS))),
    ),
    'a heartbeat': await roundsOf(rounds, () => elapsedMs(() => client.heartbeat('db01', { every: '1h' }))),
    '1,000 entries of a backlog of a fifth as many, in scattered order, once': [
      backlogMs / (shuffled.length / 1000),
    ],
  };
  await service.stop();
  return costs;
}

/** Peak memory after one short-lived incident after another, which is the same count of entries a few times over. */
async function memoryAt(storage: Storage, incidents: number): Promise<number> {
  await storage.empty();
  const entries = (2 * Math.max(...SIZES)) / 3;
  const service = await startErrlogd(storage.flags);
  const start = Date.now() - entries * STEP_MS;
  const isEnd = (index: number): boolean => (index + 1) % (entries / incidents) === 0;
  await postAll(
    service,
    Array.from({ length: entries }, (_, index) =>
      at(isEnd(index) ? RECOVERED : FAILED, start + index * STEP_MS),
    ),
  );
  await service.settle();
  await service.stop();
  const restarted = await startErrlogd(storage.flags);
  assert.equal((await createClient(restarted).incidents({ state: 'resolved' })).total, incidents);
  const bytes = restarted.peakMemory();
  await restarted.stop();
  return bytes;
}

export async function measureProjection(name: string, storage: Storage, rounds: number): Promise<void> {
  const [short, long] = [
    await costsAt(storage, SIZES[0] ?? 0, 5 * rounds),
    await costsAt(storage, SIZES[1] ?? 0, 5 * rounds),
  ];
  const row = table(
    `The cost of a change, ${name}`,
    'until a read shows it',
    ...SIZES.map((size) => `${figure(size)} entries`),
    'ratio',
  );
  for (const [change, times] of Object.entries(short)) {
    const longer = long[change] ?? [];
    row(change, spread(times, ' ms'), spread(longer, ' ms'), ratio(median(longer), median(times)));
  }
  const [few, many] = [await memoryAt(storage, 5000), await memoryAt(storage, 50_000)];
  row(
    'memory after a start, with 5,000 and 50,000 resolved incidents, once',
    figure(few / 1e6, ' MB'),
    figure(many / 1e6, ' MB'),
    ratio(many, few),
  );
}
