import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ENTRY_FIELDS, specOf } from '../../../src/entry/fields.js';
import { unpackEntries } from '../../../src/entry/packed.js';
import { parseBody, parseDirectly, parseInFull } from '../../../src/formats/parse-body.js';

const OPTIONS = { defaultTz: 'Europe/Paris', now: Date.parse('2026-03-10T12:00:00Z') };

function shown({ entries, warnings, format }) {
  return { ...entries, bytes: [...unpackEntries(entries)], warnings, format };
}

/** Whether the shortcut took the body. If it did, it gave what the one reader gives. */
function isTaken(text, options = {}) {
  const body = Buffer.from(text);
  const direct = parseDirectly(body, { ...OPTIONS, ...options });
  if (direct) expect(shown(direct)).toEqual(shown(parseInFull(body, { ...OPTIONS, ...options })));
  return direct !== undefined;
}

const quoted = (...texts) => texts.map((text) => JSON.stringify(text));
const CAUSES = (word) => `[{"kind":"user","text":["A LONG ENOUGH ${word} ] CAUSE"],"actions":[]}]`;
const TEXTS = [
  ...quoted(
    'a',
    'b',
    '',
    ' ',
    'x"y\\',
    'l1\nl2\t\r',
    'é日本😀\u2028',
    '\u0001\b\u007f',
    'k": 1.0',
    'entries',
  ),
  ...['"\\u0041"', '"\\/"', '"\\ud800"', '7', 'true', 'null', '["l1","l2"]', '[]'],
];
const VALUES = {
  timestamp: [
    ...quoted('2026-03-01T14:30:00.123Z', '2026-03-01T14:30:60Z', '2024-02-29T00:00:00Z', '0001-01-01', ''),
    ...quoted('2026-03-01 14:30', '2026-03-01T14:30:00+05:30', '1772375400', '2026-03-01T14:30:00Z\n'),
    '1772375400',
  ],
  identifier: quoted('0BADCAFE', '0x0badcafe', ''),
  class: quoted('H', 'h', 'S'),
  type: quoted('PERM', ' temp ', 'INFO'),
  severity: [...quoted('err', 'ERROR', ''), '3'],
  facility: quoted('kern', 'LOCAL0'),
  causes: [CAUSES('ONE'), CAUSES('TWO'), '[]', '[{"kind":"USER"}]'],
  attributes: [
    ...['{"a":"1"}', '{"b":"","a":"\\n"}', '{"a":"1","a":"2"}', '{"b":"x","1":"y"}', '{"a":1}', '{}'],
    ...['{"__proto__":"p"}', '{"priority":"daemon.err"}', '{"a":{"b":"c"}}', '{"a": "1"}', '{"":"e"}'],
  ],
  data: quoted('AAEC', 'AA'),
  duplicates: ['{"count":2}'],
};
const BY_KIND = {
  text: TEXTS,
  number: ['0', '7', '999999999999999', '9007199254740991', '-1', '1.0', '"12"', 'null'],
  boolean: ['true', 'false'],
};

const member = (key) => {
  const values = VALUES[key] ?? BY_KIND[specOf(key)?.kind] ?? TEXTS;
  // Mostly a usual value, or hardly a line would be copied.
  const value = fc.oneof(
    { arbitrary: fc.constant(values[0]), weight: 2 },
    { arbitrary: fc.constantFrom(...values), weight: 1 },
  );
  return value.map((text) => [key, text]);
};
const anyMember = fc.oneof(...[...ENTRY_FIELDS, 'message', 'level', 'Node'].map(member));
const line = fc
  .tuple(
    fc.constantFrom([['description', '"d"']], [['label', '"L"']]),
    fc.array(anyMember, { maxLength: 4 }),
    fc.constantFrom([':', ',', '\n'], [': ', ', ', '\r\n'], [':', ',', ' \n\n']),
  )
  .map(([opening, others, [colon, comma, end]]) => {
    const members = [...opening, ...others].map(([key, value]) => `"${key}"${colon}${value}`);
    return `{${members.join(comma)}}${end}`;
  });
const FIRST = '{"label":"FIRST"}\n';

test('the shortcut gives the rows, hosts and warnings that the one reader gives', () => {
  let taken = 0;
  fc.assert(
    fc.property(fc.array(line, { maxLength: 4 }), fc.constantFrom(undefined, 'given'), (lines, node) => {
      // The second time, each template is known.
      if (isTaken(FIRST + lines.join('').repeat(2), { node })) taken++;
    }),
    { numRuns: 2000 },
  );
  expect(taken).toBeGreaterThan(1000);
});

test('a damaged line is never copied', () => {
  const whole = `{"timestamp":"2026-03-01T14:30:00Z","label":"L","causes":${CAUSES('ONE')},"node":"é","pid":10,"attributes":{"a":"b"}}\n`;
  expect(isTaken(whole + whole)).toBe(true);
  for (let at = 0; at < Buffer.byteLength(whole); at++) {
    for (const byte of [...Buffer.from('"\\,:{}[] 0\n\0\x1f'), 0xff]) {
      const damaged = Buffer.from(whole).fill(byte, at, at + 1);
      isTaken(Buffer.concat([Buffer.from(whole), damaged]));
    }
    isTaken(Buffer.from(whole + whole).subarray(0, -at - 1));
  }
});

test('lines are whole across its window, and a longer one is left to the reader', () => {
  const lines = Array.from({ length: 3000 }, (_, n) => `{"description":"${'é'.repeat(n % 97)}${n}"}`);
  expect(isTaken(lines.join('\n'))).toBe(true);
  expect(isTaken(`${FIRST}{"description":"${'x'.repeat(200_000)}"}\n${FIRST}`)).toBe(false);
});

test.each([
  ['a page', `${FIRST}{"entries":[{"label":"A"},{"label":"B"}]}\n`, {}],
  ['two objects on a line', `${FIRST}{"label":"A"}{"label":"B"}\n`, {}],
  ['another encoding', '{"label":"é"}\n', { charset: 'latin1' }],
  ['another format', FIRST, { format: 'syslog' }],
])('%s is left to the reader', (_, text, options) => {
  expect(isTaken(text, options)).toBe(false);
});

test('a fault is named with its line', () => {
  const body = Buffer.from(`${FIRST}${FIRST}{"label":"FIRST","timestamp":"2026-02-30T00:00:00Z"}\n`);
  expect(() => parseBody(body, OPTIONS, false)).toThrow(expect.objectContaining({ line: 3 }));
});
