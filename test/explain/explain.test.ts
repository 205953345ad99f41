import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sample } from '../../bench/data.js';
import { Fleet } from '../../examples/fleet.js';
import { DECODED_KEYS } from '../../src/entry/decoded.js';
import { decode, evidenceOf, EXPLAIN_VERSION, hasLayout } from '../../src/explain/explain.js';
import {
  commandOf,
  coreDump,
  damagedEntries,
  fixedSense,
  fsckRequired,
  hex,
  lvmFailure,
  ONE_OF_EACH,
  record,
} from './records.js';

const marked = (entry) =>
  evidenceOf(entry).map(({ key, start, end }) => [key, entry.detail.slice(start, end)]);
const upTo = (length) => Array.from({ length }, (_, number) => number);

const OTHER_LABELS = [
  'FCP_ERR4',
  'SC_DISK_PCM_ERR1',
  'SSA_DISK_ERR1',
  'DISK_ERR',
  'J2_FSCK_INFO',
  'constructor',
];

test.each([...OTHER_LABELS, undefined])('the label %s has no layout', (label) => {
  const entry = { ...ONE_OF_EACH[0], label };
  expect([hasLayout(label), decode(entry), evidenceOf(entry)]).toEqual([false, undefined, []]);
});

test.each(ONE_OF_EACH)('$label has a layout, which needs a detail', ({ label, detail }) => {
  expect([hasLayout(label), decode({ label })]).toEqual([true, undefined]);
  expect(decode({ label, detail })).toBeDefined();
});

test('evidence is the text that each fact was read from', () => {
  expect(marked(record({ sense: fixedSense(3, 0x11, 4) }))).toEqual([
    ['command', '28'],
    ['lba', '0012 D687'],
    ['scsiStatus', '02'],
    ['senseKey', '03'],
    ['asc', '11'],
    ['ascq', '04'],
  ]);
  expect(marked(record({ command: '0801 E240 0100', status: '0200 0B00' }))).toEqual([
    ['command', '08'],
    ['lba', '01 E240'],
    ['adapterStatus', '0B'],
  ]);
  expect([coreDump(11, 'java'), lvmFailure(22), fsckRequired('0000 0005')].flatMap(marked)).toEqual([
    ['signal', '11'],
    ['program', 'java'],
    ['disk', '8000 0011 0000 0004'],
    ['errno', '22'],
    ['errno', '0000 0005'],
  ]);
});

test('damaged entries give nothing, or keys in order with evidence that does not overlap', () => {
  const entries = damagedEntries(3000);
  const wrong = entries.filter((entry) => {
    const decoded = decode(entry) ?? {};
    const edges = [0, ...evidenceOf(entry).flatMap(({ start, end }) => [start, end]), entry.detail.length];
    return (
      String(Object.keys(decoded)) !== String(Object.keys(DECODED_KEYS).filter((key) => key in decoded)) ||
      Object.values(decoded).some((value) => !/^\P{C}+$/u.test(value)) ||
      edges.some((edge, at) => edge < edges[at - 1])
    );
  });
  expect(wrong).toEqual([]);
  expect(entries.filter(decode).length).toBeGreaterThan(600);
});

// Work that grew with the square of the text would take hours here, and so meet the timeout.
test.each([' ', '\n', '0', '0000 ', '#012', 'SENSE ', 'PROGRAM NAME', 'ERROR CODE AS ', '00 [', 'REASON '])(
  'a megabyte of %j after a field name is read in linear time',
  (piece) => {
    const flood = piece.repeat(2 ** 20 / piece.length);
    const names =
      /(?<=SENSE DATA|SIGNAL NUMBER|PROGRAM NAME|errno\.h|ERROR CODE\n|PATH ID|POINT|MINOR|STRING|PROBLEM DATA|REASON CODE)/g;
    for (const { label, detail } of ONE_OF_EACH)
      expect(decode({ label, detail: detail.replace(names, flood) })?.summary.length ?? 0).toBeLessThan(400);
  },
);

/** Every code of every table, and then the untidy cases. */
function* corpus() {
  for (const code of upTo(256)) {
    for (const label of ['SC_DISK_ERR4', 'DISK_ERR4', 'TAPE_ERR4']) {
      const statuses = [`01${hex(code)}0000`, `0200${hex(code)}00`, `${hex(code)}080300`];
      yield* statuses.map((status) => record({ label, status }));
      const actions = [0x9e, 0x9f, 0xa3, 0xa4].includes(code) ? upTo(32) : [0];
      yield* actions.map((action) => record({ label, command: commandOf(code, action) }));
    }
    yield* [coreDump(code, 'java'), lvmFailure(code), fsckRequired(`0000 00${hex(code)}`)];
    yield record({ sense: fixedSense(3, 0x11, 0, code) });
    yield* upTo(16).map((key) => record({ sense: fixedSense(key, code, code === 0x2a ? 3 : 0) }));
  }
  const { label, detail } = record({ sense: fixedSense(6, 0xab, 0xcd) });
  for (const asc of upTo(0x81))
    for (const ascq of [...upTo(0x81), 0xff])
      yield { label, detail: detail.replace('ABCD', hex(asc) + hex(ascq)) };
  yield* OTHER_LABELS.flatMap((other) => ONE_OF_EACH.map((entry) => ({ ...entry, label: other })));
  yield* damagedEntries(2000);
}

/** Add a line for each new version. A line that changes leaves stored entries with old results. */
const DIGESTS = {
  2: '807acb5af78d98dc',
  3: '74d3bfa6106692a6',
};

test('the results change only with EXPLAIN_VERSION', () => {
  const digest = createHash('sha256');
  for (const entry of corpus()) digest.update(`${JSON.stringify(decode(entry))}\n`);
  expect(digest.digest('hex').slice(0, 16), 'Raise EXPLAIN_VERSION and add its digest').toBe(
    DIGESTS[EXPLAIN_VERSION],
  );
});

test("the example listing's disk errors, core dump and full file system are decoded", () => {
  const listing = readFileSync(new URL('../../examples/errpt-a.txt', import.meta.url), 'utf8');
  const entries = listing.split(/^LABEL: +/m).map((text) => ({ label: text.split('\n')[0], detail: text }));
  expect(entries.flatMap((entry) => decode(entry)?.summary ?? [])).toEqual([
    'WRITE(10) at block 32795776 failed: hardware error, internal target failure',
    'READ(10) at block 32795648 failed: command timeout',
    'invoiced was ended by SIGSEGV (segmentation fault) and dumped core',
    'File system /var is full',
  ]);
});

test.each([
  ['demo', () => new Fleet().history(Date.UTC(2026, 2, 1))],
  ['benchmark', () => upTo(500).map((index) => sample(index, 500))],
])("the %s's disk errors and core dumps are decoded, and have each suspect", (_, make) => {
  const entries = make().filter(({ label, detail }) => detail && /DISK_ERR|CORE_DUMP/.test(label));
  expect(entries.filter((entry) => !decode(entry))).toEqual([]);
  const found = new Set(entries.map(decode).map(({ suspect, signal }) => suspect ?? signal));
  expect([...found]).toEqual(expect.arrayContaining(['device', 'path', 'reservation', 'SIGSEGV']));
});
