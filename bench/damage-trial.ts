import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Tokens } from '../src/access/tokens.js';
import type { Entry } from '../src/entry/entry.js';
import { requestRebuild } from '../src/fleet/projection/rebuild.js';
import { startServer } from '../src/http/server.js';
import { Logs } from '../src/log/logs.js';
import { Health, isDamage, unlessDamaged } from '../src/store/health.js';
import { openStore } from '../src/store/open.js';
import { repairFolder } from '../src/store/sqlite/check/repair.js';
import { verifyFile } from '../src/store/sqlite/check/verify.js';
import { dataFileIn } from '../src/store/sqlite/file.js';
import { prepareFolder } from '../src/store/sqlite/startup.js';
import { errpt } from './data/errpt.js';
import { below, generator, type Random } from './data/random.js';

/* Damages copies of one store at random, and compares what each then answers with what the sound store does. */

const ENTRIES = 3000;
const ADMIN = 'admin-of-the-damage-trial';
const SECTOR = 512;

export const HARMS = {
  bit(bytes: Buffer, random: Random): void {
    const at = below(random, bytes.length);
    bytes[at] = (bytes[at] ?? 0) ^ (1 << below(random, 8));
  },
  sector(bytes: Buffer, random: Random): void {
    const start = below(random, bytes.length / SECTOR) * SECTOR;
    for (let at = start; at < start + SECTOR; at++) bytes[at] = below(random, 256);
  },
};

type Send = (
  method: string,
  path: string,
  body?: unknown,
  headers?: Record<string, string>,
) => Promise<Reply>;

interface Reply {
  status: number;
  text: string;
}

export interface Baseline {
  file: string;
  token: string;
  replies: Reply[];
}

export interface Outcome {
  /**
   * `restored` means that the check at the start left the file byte for byte as the sound one, and `refused` that
   * the service did not start. `wrong` is a reply that differs and is no error.
   */
  served: 'restored' | 'right' | 'errors' | 'refused' | 'wrong';
  isFoundByVerify: boolean;
  /** Tried if the store was harmed. `misleading` is a store that lacks or alters an entry that repair did not name. */
  repaired?: 'whole' | 'with losses' | 'refused' | 'misleading';
}

const ROW = '1581762B   0210081526 T H hdisk3         DISK OPERATION ERROR\n';
const DETAIL = `LABEL:          DISK_ERR4\nIDENTIFIER:     1581762B\n\nDate/Time:       Tue Feb 10 08:15:07 UTC 2026
Sequence Number: 77\nMachine Id:      00F6A1B24C00\nNode Id:         db01\nClass:           H\nType:            TEMP
Resource Name:   hdisk3\n\nDescription\nDISK OPERATION ERROR\n`;
const KEYED = [
  { label: 'FAN_STOPPED', node: 'web01', severity: 'err' },
  { 'idempotency-key': 'once' },
] as const;
const READS = [
  '/entries?limit=all&direction=forward',
  '/entries?limit=all&label=SC_DISK_ERR2&fields=sequence',
  '/entries?limit=all&acknowledged=true',
  '/entries?order=time&fields=sequence',
  '/sequence/1',
  '/stats?by=node,label&limit=1000',
  '/incidents?limit=1000',
  '/incidents?state=resolved&limit=1000',
  '/situations',
  '/hosts',
  '/silences',
  '/rules',
  '/sequence/1500/history',
  '/logs',
];

async function withService<Result>(data: string, use: (send: Send) => Promise<Result>): Promise<Result> {
  const logs = new Logs(await openStore({ data }));
  try {
    const server = await startServer({
      host: '127.0.0.1',
      port: 0,
      tz: 'UTC',
      logs,
      tokens: new Tokens({ admin: [ADMIN] }),
    });
    return await use(async (method, path, body, headers) => {
      try {
        const response = await fetch(server.url + path, {
          method,
          body: body === undefined || typeof body === 'string' ? body : JSON.stringify(body),
          headers: { authorization: `Bearer ${ADMIN}`, ...headers },
        });
        return { status: response.status, text: await response.text() };
      } catch {
        // A reply that meets damage after it has begun is cut off.
        return { status: 500, text: '' };
      }
    }).finally(() => server.close());
  } finally {
    await logs.close();
  }
}

/** The reads, then a named token, a repeat by identity, a repeat by key, and the next sequence number. */
async function ask(send: Send, token: string): Promise<Reply[]> {
  const replies: Reply[] = [];
  for (const path of READS) replies.push(await send('GET', path));
  replies.push(await send('GET', '/sequence/2', undefined, { authorization: `Bearer ${token}` }));
  replies.push(await send('POST', '/entries', DETAIL), await send('POST', '/entries', ...KEYED));
  replies.push(await send('POST', '/entries', { description: 'new', severity: 'info' }));
  return replies;
}

function copyInto(folder: string, file: string): string {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  copyFileSync(file, dataFileIn(folder));
  return folder;
}

/** A store with 3,000 entries, a replaced row, a note, an acknowledged incident, a silence, a rule, a token and a key. */
export async function prepareBaseline(work: string): Promise<Baseline> {
  const data = join(work, 'sound');
  rmSync(data, { recursive: true, force: true });
  const token = await withService(data, async (send) => {
    const must = async (...request: Parameters<Send>): Promise<string> => {
      const { status, text } = await send(...request);
      if (status >= 300) throw new Error(`${request[1]}: ${text}`);
      return text;
    };
    await must('POST', '/entries?node=db01', ROW);
    await must(
      'POST',
      '/entries',
      Array.from({ length: ENTRIES - 2 }, (_, index) => errpt.sample(index, ENTRIES)),
    );
    await must('POST', '/entries', DETAIL);
    await must('POST', '/entries', ...KEYED);
    await must('PATCH', '/sequence/1500', { acknowledged: true, note: 'Disk replaced' });
    await must('POST', '/silences', { node: 'db01', for: '30d', comment: 'Patch night' });
    await must('POST', '/rules', { label: 'CORE_DUMP', set: { incident: false }, comment: 'Known' });
    const { incidents } = JSON.parse(await must('GET', '/incidents')) as { incidents: { id: number }[] };
    await must('PATCH', `/incidents/${incidents[0]?.id ?? 0}`, { state: 'acknowledged', note: 'Looking' });
    return (JSON.parse(await must('POST', '/tokens', { name: 'reader', can: ['read'] })) as { token: string })
      .token;
  });
  const file = dataFileIn(data);
  return {
    file,
    token,
    replies: await withService(copyInto(join(work, 'served'), file), (send) => ask(send, token)),
  };
}

function isRestoredAtStart(folder: string, { file }: Baseline): boolean {
  const prepared = unlessDamaged(() => prepareFolder(folder, new Health(undefined), undefined));
  prepared?.connection.close();
  prepared?.release();
  return readFileSync(dataFileIn(folder)).equals(readFileSync(file));
}

async function serve(folder: string, { token, replies }: Baseline): Promise<Outcome['served']> {
  try {
    const given = await withService(folder, (send) => ask(send, token));
    const differing = given.filter(({ text }, index) => text !== replies[index]?.text);
    if (differing.some(({ status }) => status < 500)) return 'wrong';
    return differing.length > 0 ? 'errors' : 'right';
  } catch (error) {
    if (isDamage(error)) return 'refused';
    throw error;
  }
}

function entriesIn(reply: Reply | undefined): Entry[] {
  return (JSON.parse(reply?.text ?? '') as { entries: Entry[] }).entries;
}

/** Whether the repair's report names this entry as lost. */
function isNamed(losses: string[], sequence: number): boolean {
  const lists = losses.map(
    (loss) => /of the log "system", (?:numbered|among the numbers) (.*)\./.exec(loss)?.[1] ?? '',
  );
  return [...lists.join().matchAll(/(\d+)(?: to (\d+))?/g)].some(
    ([, low, high = low]) => Number(low) <= sequence && sequence <= Number(high),
  );
}

async function repair(folder: string, { token, replies }: Baseline): Promise<Outcome['repaired']> {
  const progress = (): void => undefined;
  const report = await repairFolder(folder, {
    mayLose: true,
    progress,
    rebuild: requestRebuild,
  }).catch((error: unknown) => {
    if (!isDamage(error)) throw error;
  });
  if (!report) return 'refused';
  const { damage } = await verifyFile(dataFileIn(folder), progress);
  const given = await withService(folder, (send) => ask(send, token));
  if (damage.length > 0 || given.some(({ status }) => status >= 500)) return 'misleading';
  const kept = new Map(entriesIn(given[0]).map((entry) => [entry.sequence, JSON.stringify(entry)]));
  const isHonest = entriesIn(replies[0]).every((entry) =>
    kept.has(entry.sequence)
      ? kept.get(entry.sequence) === JSON.stringify(entry)
      : isNamed(report.losses, entry.sequence),
  );
  const nextOf = (all: Reply[]): number =>
    (JSON.parse(all.at(-1)?.text ?? '') as { firstSequence: number }).firstSequence;
  if (!isHonest || nextOf(given) < nextOf(replies)) return 'misleading';
  return report.losses.length > 0 ? 'with losses' : 'whole';
}

/** The same seed gives the same place in a file of the same size. `skipRestored` saves most of the time. */
export async function damageOnce(
  work: string,
  baseline: Baseline,
  harm: keyof typeof HARMS,
  seed: number,
  skipRestored = false,
): Promise<Outcome> {
  const bytes = readFileSync(baseline.file);
  HARMS[harm](bytes, generator(seed));
  const damaged = join(work, 'damaged.db');
  writeFileSync(damaged, bytes);
  const folder = copyInto(join(work, 'served'), damaged);
  const isFoundByVerify = (await verifyFile(dataFileIn(folder), () => undefined)).damage.length > 0;
  if (skipRestored && isRestoredAtStart(folder, baseline)) return { served: 'restored', isFoundByVerify };
  const served = await serve(copyInto(folder, damaged), baseline);
  if (served === 'right') return { served, isFoundByVerify };
  return { served, isFoundByVerify, repaired: await repair(copyInto(folder, damaged), baseline) };
}
