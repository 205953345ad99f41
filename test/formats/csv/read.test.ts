import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ENTRY_FIELDS } from '../../../src/entry/fields.js';
import { contextFor } from '../../../src/formats/context.js';
import { csv } from '../../../src/formats/csv/read.js';
import { csvHeader, csvRows } from '../../../src/formats/csv/write.js';
import { inMemory } from '../../../src/formats/format.js';
import { previewBody } from '../../../src/formats/parse-body.js';
import { readEntries } from '../../../src/formats/read.js';

const ORIGIN = { tz: 'UTC', defaultTz: 'UTC', now: Date.UTC(2026, 5, 1) };
const TIME = '2026-03-12T14:09:41.000Z';

function read(body, options = {}) {
  const result = readEntries(Buffer.from(body), { ...ORIGIN, ...options });
  const drafts = [...result.drafts].map(({ line, identity, isCopy, ...draft }) => ({
    ...draft,
    timestamp: draft.timestamp && new Date(draft.timestamp).toISOString(),
  }));
  return { drafts, warnings: result.warnings(), format: result.format() };
}

function exported(entries, columns = ENTRY_FIELDS) {
  const stored = entries.map((entry, index) => ({ sequence: index + 1, receivedAt: TIME, ...entry }));
  return csvHeader(columns) + csvRows(stored, columns);
}

describe('an export', () => {
  const piece = fc.constantFrom(
    ...`'"=+-@,;|\t\r\n \\a1é磁\uff1d\ufeff\0😀`,
    "'=",
    '\r\n',
    '""',
    '\nLABEL: X\n',
    'sep=;',
  );
  const text = fc.array(piece, { minLength: 1, maxLength: 6 }).map((pieces) => pieces.join(''));
  const entry = fc.record(
    {
      timestamp: fc.constant(TIME),
      label: text,
      node: text,
      description: text,
      detail: text,
      note: text,
      identifier: fc.constantFrom('00123456', '1234E567', 'B6267342'),
      pid: fc.integer(),
      err64: fc.boolean(),
      data: fc.constantFrom('+/8=', 'AAEC'),
      duplicates: fc.constant({ count: 3, first: TIME }),
      attributes: fc.dictionary(text, text, { minKeys: 1, maxKeys: 2, noNullPrototype: true }),
    },
    { requiredKeys: ['timestamp'], noNullPrototype: true },
  );

  it('reads back whole, whatever its text, in any choice and order of columns', () => {
    const columns = fc.shuffledSubarray(ENTRY_FIELDS).filter((names) => names.includes('timestamp'));
    fc.assert(
      fc.property(fc.array(entry, { minLength: 1, maxLength: 3 }), columns, (entries, names) => {
        const kept = entries.map((one) =>
          Object.fromEntries(Object.entries(one).filter(([key]) => names.includes(key))),
        );
        expect(read(exported(entries, names))).toEqual({ drafts: kept, warnings: [], format: 'csv' });
      }),
      { seed: 1, numRuns: 200 },
    );
  });

  it('gives the same entries and lines wherever it is cut', () => {
    fc.assert(
      fc.property(fc.array(entry, { maxLength: 3 }), fc.integer({ min: 1, max: 9 }), (entries, size) => {
        const whole = exported(entries);
        const inPieces = (pieces) => {
          const reader = csv.open(whole, inMemory(contextFor(ORIGIN, () => undefined)));
          return [...pieces, ''].flatMap((part) => [...reader.push(part, part === '')]);
        };
        expect(inPieces(whole.match(new RegExp(`.{1,${size}}`, 'gsu')))).toEqual(inPieces([whole]));
      }),
      { seed: 1, numRuns: 40 },
    );
  });

  it('keeps every field of real errpt entries, also when two exports are joined', () => {
    const { entries } = previewBody(
      readFileSync(new URL('../../../examples/errpt-a.txt', import.meta.url)),
      ORIGIN,
    );
    const joined = `${exported(entries, ENTRY_FIELDS.toReversed())}\ufeff${exported(entries)}`;
    expect(read(joined).drafts).toEqual([...entries, ...entries]);
  });

  it('takes attributes from their own columns, and nothing that was decoded', () => {
    const entries = [{ label: 'A', attributes: { job: '=7', 'a.b': 'c' }, decoded: { asc: '11' } }];
    expect(read(exported(entries, ['attributes.job', 'decoded.asc'])).drafts).toEqual([
      { attributes: { job: '=7' } },
    ]);
    expect(read(exported(entries, ['attributes.a.b', 'attributes'])).drafts).toEqual([
      { attributes: entries[0].attributes },
    ]);
  });

  it('gets a host from node= only if it is not a whole export', () => {
    expect(read(exported([{ label: 'A' }]), { node: 'db1' }).drafts).toEqual([{ label: 'A' }]);
    expect(read(exported([{ label: 'A' }], ['label']), { node: 'db1' }).drafts).toEqual([
      { label: 'A', node: 'db1' },
    ]);
  });

  it('says so if it is empty', () => {
    expect(read(exported([]))).toMatchObject({ drafts: [], warnings: [expect.stringContaining('no rows')] });
  });
});

describe('what a spreadsheet saved', () => {
  it.each([
    ['semicolons and a mark', '\ufeffnode;description\r\ndb3;"füll; 1,5"\r\n'],
    ['tabs in UTF-16', Buffer.from('\ufeffnode\tdescription\r\ndb3\tfüll; 1,5\r\n', 'utf16le')],
    ['a code page', Buffer.from('node,description\r\ndb3,"füll; 1,5"\r\n', 'latin1')],
    ['sep=', 'sep=~\nnode~description\ndb3~füll; 1,5'],
    ['a Markdown fence', '```csv\nnode,description\ndb3,"füll; 1,5"\n```\n'],
    ['CR alone', 'node,description\rdb3,"füll; 1,5"\r'],
    ['a title and empty rows', 'Errors of March,\n,\nnode,description\n,\ndb3,"füll; 1,5"\n,\n'],
    ['retyped names and padding', 'Node , "DESCRIPTION"\ndb3 , "füll; 1,5" \n'],
    ['empty columns', 'node,description,,\ndb3,"füll; 1,5",,,\n'],
    ['no last cells', 'node,description,note\ndb3,"füll; 1,5"\n'],
    ["another program's names", 'Host,Message\ndb3,"füll; 1,5"\n'],
  ])('is read with %s', (_, body) => {
    expect(read(body).drafts).toEqual([{ node: 'db3', description: 'füll; 1,5' }]);
  });

  it.each([
    ['acknowledged', 'TRUE', { acknowledged: true }],
    ['err64', 'FALSCH', { err64: false }],
    ['sourceSequence', '1.187', { sourceSequence: 1187 }],
    ['pid', '12,00', { pid: 12 }],
    ['identifier', '123456', { identifier: '00123456' }],
    ['identifier', '1,23E+45', { attributes: { identifier: '1,23E+45' } }],
    ['machineId', '1.23457E+11', { attributes: { machineId: '1.23457E+11' } }],
    ['description', 'a 5" disk', { description: 'a 5" disk' }],
    ['Ticket', 'INC7', { attributes: { Ticket: 'INC7' } }],
    ...[
      '12.03.2026 14:09:41',
      '2026/3/12 14:09:41',
      '12-Mar-26 2:09:41 PM',
      'March 12, 2026 15:09:41 +01:00',
    ].map((cell) => ['timestamp', cell, { timestamp: TIME }]),
    ['timestamp', '3/25/26 12:09\u202fAM', { timestamp: '2026-03-25T00:09:00.000Z' }],
    ['timestamp', '3/3/2026 4:09', { timestamp: '2026-03-03T04:09:00.000Z' }],
  ])('has %s as %s', (column, cell, fields) => {
    expect(read(`label;node;${column}\nA;b;${cell}\n`).drafts).toEqual([
      { label: 'A', node: 'b', ...fields },
    ]);
  });

  it('warns of identifiers that were mended or lost', () => {
    expect(read('label,identifier\nA,123\nB,1.2E+30\n').warnings).toEqual([
      expect.stringContaining('leading zeros'),
      expect.stringContaining('attributes.identifier'),
    ]);
  });

  it.each([
    ['25/12/2026', '2026-12-03'],
    ['12/25/2026', '2026-03-12'],
  ])('takes the order of day and month from a later %s', (proof, date) => {
    const { drafts } = read(
      `timestamp,label\n3/12/2026 1:00,A\n${TIME},B\n${proof} 1:00,C\n3/12/2026 1:00,D\n`,
    );
    expect(drafts.map(({ label, timestamp }) => `${label} ${timestamp.slice(0, 10)}`)).toEqual([
      `A ${date}`,
      'B 2026-03-12',
      'C 2026-12-25',
      `D ${date}`,
    ]);
  });
});

it.each([
  ['timestamp,label\n3/12/2026 14:09,A\n', /^Line 2: .*2026-12-03 or 2026-03-12.*yyyy-mm-dd/],
  ['timestamp,label\n25/03/26 14:09,A\n', /2026-03-25 or 2025-03-26/],
  ['timestamp,label\n3/25/2026,A\n25/3/2026,B\n', /^Line 3: .*another order/],
  ['timestamp,label\n46093.59,A\n', /day number/],
  ['timestamp,label\n09:41.0,A\n', /"timestamp" takes/],
  ['pid,label\n1.000,A\n', /plain digits/],
  ['sequence,label\n1,A\nTotal,1\n', /^Line 3: "sequence" takes/],
  ['node,description\r\na,"x\r\ny"\r\nb,one, two\r\n', /^Line 4: The header has 2 cells, and this row 3/],
  ['node,description\na,one\ntwo\n', /^Line 3: .*line break in quotes/],
  ['node,description,note\na,on', /cut off/],
  ['node,description\na,"one\nb,two\n', /^Line 2: .*never closed/],
  ['node,description\na,"one\nb,"two"\n', /^Line 2: .*out of place/],
  ['label,causes\nA,"[{""kind"""\n', /"causes" takes JSON/],
  ['label,node,Node\nA,b,c\n', /"Node" twice/],
])('refuses %j and says why', (body, message) => {
  expect(() => read(body)).toThrow(message);
});

it('asks for a header when told that text with none is CSV', () => {
  expect(() => read('db3,tape full\n', { format: 'csv' })).toThrow(/Start with a line of field names/);
  expect(read('Message,Job\nfull,7\n', { format: 'csv' }).drafts).toEqual([
    { description: 'full', attributes: { Job: '7' } },
  ]);
});

it("leaves errpt's header to errpt, even with tabs", () => {
  const listing =
    'IDENTIFIER\tTIMESTAMP\tT\tC\tRESOURCE_NAME\tDESCRIPTION\n4B436A3D\t0302081026\tT\tH\tfscsi0\tLINK ERROR\n';
  expect(read(listing).format).toBe('errpt');
});

it('goes on after a bad row of a live input', () => {
  const refused = [];
  const settings = {
    ...inMemory(contextFor(ORIGIN, () => undefined)),
    isLive: true,
    refuse: (error) => refused.push(error.line),
  };
  const reader = csv.open('timestamp,label\n', settings);
  expect([...reader.push(`timestamp,label\n3/4/2026,A\n,B,C\n${TIME},D\r`, false)]).toMatchObject([
    { label: 'D' },
  ]);
  expect(refused).toEqual([2, 3]);
});
