import { RE2JS } from 're2js';
import { expect, onTestFinished, test, vi } from 'vitest';
import { isTooCostly, withCheckpoints } from '../../src/match/cost.js';
import { evaluate } from '../../src/match/evaluate.js';
import { anyOf } from '../../src/match/expression.js';
import { parseExpression } from '../../src/match/parse.js';
import { fits } from '../../src/match/patterns.js';
import { costProblemOf, evaluateStored } from '../../src/match/stored.js';
import { COSTLY_MATCH, COSTLY_PATTERN, hexDump } from '../support/costly.js';

const parse = (text) => parseExpression(text, Date.parse);
const matching = (value) => ({ op: 'matches', field: 'description', value });
const dump = (seed, groups?) => ({ description: hexDump(seed, groups) });
const MEGABYTE = dump(0, 200_000);

/** How many entries the filter is tested on before it is refused, or `most`. */
function entriesUntilRefused(filter, most) {
  for (let count = 0; count < most; count++) {
    try {
      evaluate(filter, dump(count));
    } catch (error) {
      if (isTooCostly(error)) return count;
      throw error;
    }
  }
  return most;
}

test('a pattern is stopped within one long entry, and the error names it', () => {
  expect(() => evaluate(parse(COSTLY_MATCH), MEGABYTE)).toThrow(
    expect.objectContaining({ code: 'E2BIG', status: 400, message: expect.stringContaining(COSTLY_PATTERN) }),
  );
  expect(() => fits(matching(COSTLY_PATTERN), MEGABYTE.description)).toThrow(/too costly/);
});

test('a pattern that is costly on every entry is refused after a few, and still answers cheap ones', () => {
  const filter = parse(COSTLY_MATCH);
  expect(entriesUntilRefused(filter, 100)).toBeLessThan(20);
  expect(evaluate(filter, { description: '0 Z' })).toBe(true);
});

test('many plain terms on a long entry are refused too', () => {
  const words = (count) =>
    anyOf(Array.from({ length: count }, (_, n) => ({ op: 'mentions', value: `z${n}` })));
  expect(evaluate(words(20), MEGABYTE)).toBe(false);
  expect(() => evaluate(words(500), MEGABYTE)).toThrow(/Use fewer terms/);
});

test('the fallback of re2js to its NFA is counted', () => {
  // The Unicode class makes each DFA state large, so few steps fill the DFA's memory.
  expect(() => evaluate(matching('[0-7][0-9A-F ]{12}[^\\pL\\d ]x{900}|\\pM'), dump(1, 20_000))).toThrow(
    /too costly/,
  );
});

test.each([
  '(?i)(error|fail(ed|ure)?|timeout|panic)',
  '\\b\\d{1,3}(\\.\\d{1,3}){3}\\b',
  '[0-9A-F]{4} [0-9A-F]{4} 0[1-4]..$',
  '(?s)^.*00.{0,200}FF.*[G-Z]$',
  `(?i)${Array.from({ length: 150 }, (_, n) => hexDump(`word ${n}`, 1) + 'x').join('|')}`,
])('the everyday pattern %# is not refused', (pattern) => {
  expect(entriesUntilRefused(matching(pattern), 300)).toBe(300);
});

test('a stored filter is not switched off by long entries', () => {
  const filter = parse('description like "*0*[G-Z]*" or description matches "[G-Z]\\\\d" or mentions zz');
  for (let count = 0; count < 30; count++) expect(evaluateStored(filter, MEGABYTE)).toBe(false);
  expect(costProblemOf(filter)).toBeUndefined();
});

test('a stored filter says when it skips an entry, and is switched off if it stays costly', () => {
  const text = `${COSTLY_MATCH} or label = STORED`;
  const cheap = { label: 'STORED' };
  expect(evaluateStored(parse(text), MEGABYTE)).toBeUndefined();
  expect(costProblemOf(parse(text))).toMatch(
    /^This filter could not be tested on some entries.*repeat counts/,
  );
  expect(evaluateStored(parse(text), cheap)).toBe(true);
  for (let seed = 0; seed < 20; seed++) evaluateStored(parse(text), dump(`stored ${seed}`));
  expect(costProblemOf(parse(text))).toMatch(/^This filter is no longer tested/);
  expect(evaluateStored(parse(text), cheap)).toBeUndefined();
});

test('many costly stored filters share one bound on an entry, and a cheap one is still tested', () => {
  const entry = dump('shared');
  const filters = Array.from({ length: 20 }, (_, n) => matching(`[0-7].{0,${700 + n}}[G-Z]`));
  const tested = filters.filter((filter) => evaluateStored(filter, entry) !== undefined);
  expect([1, 2, 3]).toContain(tested.length);
  expect(evaluateStored(matching('^[0-9A-F]{4} '), entry)).toBe(true);
});

test('a checkpoint interrupts a pattern within an entry, and leaves it usable', () => {
  const filter = matching('[0-7].{0,800}[G-Z]');
  const stop = () => {
    throw new Error('stopped');
  };
  expect(() => withCheckpoints(stop, () => evaluate(filter, dump(1)))).toThrow('stopped');
  expect(evaluate(filter, { description: `${hexDump(1, 20)} Z` })).toBe(true);
});

test.each([
  ['repeats', `(${'ab'.repeat(490)}){1000}`],
  ['nested groups', `${'('.repeat(400)}a${')'.repeat(400)}{1000}`],
  ['wide ranges without case', `(?i)${'[B-\u{1e900}]'.repeat(100)}`],
])('a pattern that is slow to compile for its %s is refused uncompiled', (_, pattern) => {
  const compile = vi.spyOn(RE2JS, 'compile');
  onTestFinished(() => compile.mockRestore());
  expect(() => parse(`description matches ${JSON.stringify(pattern)}`)).toThrow(/more than 2000 steps/);
  expect(compile).not.toHaveBeenCalled();
});
