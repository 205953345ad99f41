import fc from 'fast-check';
import { expect, test } from 'vitest';
import { contextFor } from '../../../src/formats/context.js';
import { printedAt } from '../../../src/formats/errpt/printed.js';
import { errpt } from '../../../src/formats/errpt/read.js';
import { inMemory } from '../../../src/formats/format.js';
import { detail as event, MEDIUM_ERROR } from '../../support/errpt.js';
import { detail, DETAIL, HEADER, NOW, row, RULE, SHORT } from './support.js';

const ENTRIES = [
  ...DETAIL.split(new RegExp(`^(?=${RULE})`, 'm')),
  detail(),
  detail({ node: 'localhost', date: 'Tue Feb 10 09:41:07 2026' }),
  detail({ node: '', rest: '\nDetail Data\n\n' }),
  detail({ date: 'Tue Feb  3 23:59:60 -05 1998' }),
  event({ detail: MEDIUM_ERROR }),
  event({ diagnosis: 'Diagnostic Log sequence number: 12' }),
];

const HEX = '0A00 '.repeat(16).trimEnd();

const dated = (date: string): string => `Date/Time:       ${date}`;

/** Lines that some step of the reader acts on. */
const LINES = [
  ...['', ' ', '\t', '>', '...', '  [snip]', RULE, `${RULE} `, `x${RULE}`, '-'.repeat(50), '-'.repeat(25)],
  ...['LABEL: X', 'LABEL:', 'IDENTIFIER: 0123ABCD', 'x IDENTIFIER:', '0123ABCD', 'ERROR ID: 0123ABCD'],
  ...['Date/Time: Tue Feb 30 09:41:07 UTC 2026', 'Date/Time:       Tue Feb 10 09:41:07 IST 2026'],
  ...[
    'Sequence Number: 3',
    'Node Id:',
    'WPAR: Global',
    '   WPAR: x',
    'VPD:',
    'VPD: x',
    'Class: X',
    'Type: P',
  ],
  ...['Resource Name: a b', 'Location:', `Location: ${'U7-'.repeat(20)}1`, 'L100', '   Part Number....1 '],
  ...[
    'Description',
    ' Description',
    'Detail Data',
    ' Detail Data',
    'Probable Causes',
    '\tRecommended Actions',
  ],
  ...['Symptom Data', 'REPORTABLE', 'Duplicates', 'Number of duplicates', '   3', 'Diagnostic Analysis'],
  ...[
    'Other Heading',
    'errlogd Fields',
    'pid: 3',
    'MESSAGE FROM ERRLOGGER COMMAND',
    'USER&#39;S',
    'a &amp; b',
  ],
  ...[
    HEX,
    `${HEX} `,
    HEX.slice(0, 64),
    HEX.slice(65),
    row().trimEnd(),
    `x${row().trimEnd()}`,
    HEADER.trimEnd(),
  ],
  ...['x 0210094126 T H y', '# errpt -a', '#', 'root@aix1:/ # ls', '=== aix01 ===', 'HOST: aix02', '```'],
  ...[
    '--More--',
    ':',
    'a.txt (5%)',
    'caf\u00e9',
    'a\u00a0b',
    '\x1b[0mA',
    'a\rb',
    'a\r',
    'a\f',
    'From: root',
    '<pre>',
  ],
  ...['(END)', 'stdin (END)', 'Standard input', 'Script done', 'Connection to aix1 closed.', 'a Description'],
  ...['x 0123ABCD 0210094126 T H', 'IDENTIFIER TIMESTAMP T C RESOURCE_NAME DESCRIPTION', 'abort 1C', '   7 '],
  ...['Tue Feb  3 09:41:07 PM 2026', 'Tux Feb  3 09:41:07 2026', 'Tue Feb  3 24:41:07 +03 2026'].map(dated),
  ...['aix01 | CHANGED | rc=0 >>', '[1] 10:00:00 [SUCCESS] aix03', 'stdout: |', '"', SHORT.trimEnd()],
];

const edit = fc.record({
  at: fc.nat(9999),
  how: fc.constantFrom('insert', 'insert', 'insert', 'replace', 'append', 'remove', 'last'),
  text: fc.constantFrom(...LINES),
});

const entry = fc.tuple(fc.constantFrom(...ENTRIES), fc.array(edit, { maxLength: 2 })).map(([text, edits]) => {
  const lines = text.slice(0, -1).split('\n');
  for (const { at, how, text: line } of edits) {
    const index = how === 'last' ? lines.length : (at * 7919) % lines.length;
    if (how === 'append') lines[index] += line;
    else if (how === 'remove') lines.splice(index, 1);
    else lines.splice(index, how === 'replace' ? 1 : 0, line);
  }
  return `${lines.join('\n')}\n`;
});

/** Everything that a reader of these pieces tells its caller, in order. */
function outcome(pieces: string[], isLive: boolean, node: string | undefined) {
  const [told, drafts]: string[][] = [[], []];
  const context = contextFor({ defaultTz: 'UTC', now: NOW, node }, (message) => told.push(message));
  const note = (error) => told.push(`${error.line} ${error.message}`);
  const reading = isLive ? { ...inMemory(context), isLive, refuse: note } : inMemory(context);
  const reader = errpt.open(pieces.join(''), reading);
  try {
    for (const [index, piece] of pieces.entries())
      for (const draft of reader.push(piece, index === pieces.length - 1)) drafts.push(JSON.stringify(draft));
    for (const draft of reader.held ?? []) drafts.push(JSON.stringify(draft));
  } catch (error) {
    note(error);
  }
  return { told, drafts };
}

test('the short cut takes entries as AIX prints them', () => {
  const left = ENTRIES.filter((text) => !printedAt(text + detail(), RULE.length + 1));
  expect(left).toEqual([]);
});

test('each telling line is read as it is line by line, in Detail Data and as the date', () => {
  for (const line of LINES) {
    const inData = detail({ rest: `\nDetail Data\nNAME\n${HEX}\n${line}\n${HEX.slice(65)}\n` });
    const last = detail({ rest: `\nDetail Data\n${HEX}\n${line}\n` });
    for (const edited of [inData, last, detail().replace(/^Date.*/m, () => line)]) {
      const text = detail() + edited + detail();
      expect(outcome([text], false, undefined)).toEqual(outcome(text.split(/(?<=\n)/), false, undefined));
    }
  }
});

test('whole entries are read as they are line by line', () => {
  const listing = fc.array(entry, { minLength: 1, maxLength: 3 });
  const node = fc.constantFrom(undefined, 'given');
  fc.assert(
    fc.property(listing, fc.boolean(), node, (entries, isLive, node) => {
      const text = [detail(), ...entries, detail()].join('');
      expect(outcome([text], isLive, node)).toEqual(outcome(text.split(/(?<=\n)/), isLive, node));
    }),
    { numRuns: Number(process.env.RUNS ?? 2000) },
  );
});
