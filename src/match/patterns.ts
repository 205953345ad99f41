import { LRUCache } from 'lru-cache';
import { RE2JS } from 're2js';
import { specOf } from '../entry/fields.js';
import { LIMITS } from '../entry/limits.js';
import { excerpt, invalid, messageOf, type LogError } from '../entry/status.js';
import { Budget, spend } from './cost.js';
import { allOf, anyOf, EVERYTHING } from './expression.js';
import type { Expression, Pattern } from './expression.js';
import { expandsPast, PREFILTER, Program, type Prefilter } from './program.js';

type PatternSource = Pick<Pattern, 'op' | 'value'>;

/** Each literal costs a search of the index, and the first few rule out nearly as many entries as all would. */
const MOST_LITERALS = 8;

/** What compiling costs for each step, in the units of cost.ts. */
const COMPILE_COST = 2000;

/** Syntax that is slow to parse counts as extra steps, although it compiles to one. */
const EXTRA_STEPS = { unicodeClass: 20, foldedCodePoint: 1 / 200, character: 1 / 8 };
/** No later code point has another case. */
const LAST_FOLDED = 0x1e943;

const CACHE_BYTES = 16 * 1024 * 1024;

const programs = new LRUCache<string, Program>({
  maxSize: CACHE_BYTES,
  // The cache would drop a program larger than itself, which would then be compiled for every entry.
  sizeCalculation: ({ bytes }) => Math.min(bytes, CACHE_BYTES / 2),
});

/** A backslash makes `*`, `?` or a backslash literal, and is itself literal anywhere else. */
function fromGlob(glob: string): string {
  const source = glob.replace(/\\([*?\\])|\*+|[^]/gu, (found, escaped?: string) => {
    if (found.startsWith('*')) return '.*';
    return found === '?' ? '.' : RE2JS.quote(escaped ?? found);
  });
  return `(?s)^${source}$`;
}

function keyOf({ op, value }: PatternSource): string {
  return `${op} ${value}`;
}

function compile(pattern: PatternSource, key = keyOf(pattern)): Program {
  const { op, value } = pattern;
  let program = programs.get(key);
  if (!program) {
    programs.set(key, (program = new Program(op === 'like' ? fromGlob(value) : value, value)));
    spend(COMPILE_COST * program.steps, value);
  }
  return program;
}

/** An upper bound on the code points in a pattern's ranges beyond ASCII, whose case re2js folds one at a time. */
function foldedCodePointsIn(source: string): number {
  if (!/\(\?[msU]*i/.test(source)) return 0;
  let count = 0;
  for (const [, hex, end = ''] of source.matchAll(/-(?:\\x\{([\da-fA-F]+)|\\?([^\0-\x7f])|\\[x0-7])/gu))
    count += Math.min(hex ? parseInt(hex, 16) : (end.codePointAt(0) ?? 0o777), LAST_FOLDED);
  return count;
}

function extraStepsOf({ op, value }: PatternSource): number {
  if (op === 'like') return 0;
  const classes = value.match(/\\p/gi)?.length ?? 0;
  return classes * EXTRA_STEPS.unicodeClass + foldedCodePointsIn(value) * EXTRA_STEPS.foldedCodePoint;
}

function notAPattern(value: string, error: unknown): LogError {
  const reason = messageOf(error).replace(/^error parsing regexp: /, '');
  const advice = /\(\?<?[=!]|\\[1-9]/.test(value)
    ? ' RE2 has no look-around and no back-references.'
    : /^[*?]/.test(value)
      ? ' For a glob, use "like".'
      : '';
  return invalid(`${excerpt(value)} is not a regular expression (${reason}).${advice}`);
}

/**
 * Refuses a pattern that is too long or not valid, and returns its steps. One that would be slow to compile is
 * not compiled, and has infinitely many.
 */
export function checkPattern(pattern: PatternSource): number {
  const { op, value } = pattern;
  if (value.length > LIMITS.patternLength)
    throw invalid(`The pattern is longer than ${LIMITS.patternLength} characters. Shorten it.`);
  const extra = extraStepsOf(pattern);
  if (extra > LIMITS.patternSteps) return Infinity;
  try {
    const mayExpand = op === 'matches' && /(?<!\\x)\{\d/.test(value) && !programs.has(keyOf(pattern));
    // A node compiles to about one step, and the margin leaves the exact count to the compiler.
    if (mayExpand && expandsPast(value, 4 * LIMITS.patternSteps)) return Infinity;
    return Math.max(compile(pattern).steps, value.length * EXTRA_STEPS.character) + extra;
  } catch (error) {
    throw notAPattern(value, error);
  }
}

/** Whether the text matches. Throws E2BIG if finding out is too costly. */
export function fits(pattern: PatternSource, text: string): boolean {
  return new Budget().meter(() => {
    const key = keyOf(pattern);
    spend(key.length);
    const program = compile(pattern, key);
    const { bytes } = program;
    try {
      return program.test(text);
    } finally {
      // The cache takes a program's size only when it is added.
      if (program.bytes !== bytes && programs.delete(key)) programs.set(key, program);
    }
  });
}

/** RE2 and `mentions` fold case differently for these characters, so a literal is cut at them. */
const FOLDED_OTHERWISE = /[ks\u0080-\uffff]/i;

function mentioning(literal: string): Expression | undefined {
  const [value = ''] = literal.split(FOLDED_OTHERWISE).sort((a, b) => b.length - a.length);
  return value === '' ? undefined : { op: 'mentions', value };
}

/** A filter of plain text that every match of the pattern also passes, for an index to use. */
export function literalsOf(pattern: Pattern): Expression {
  const { op, field, value } = pattern;
  const { searched, group } = specOf(field);
  // re2js knows of no literals where case is ignored, so it is asked about the same pattern with case.
  const ignoresCase = op === 'matches' && /^\(\?i\)[^*+?{]/.test(value) && searched && group === 'body';
  function required(prefilter: Prefilter | null): Expression | undefined {
    if (prefilter?.type === PREFILTER.exact)
      return ignoresCase ? mentioning(prefilter.str) : { op: 'substr', field, value: prefilter.str };
    const parts = prefilter?.subs.map(required) ?? [];
    if (prefilter?.type === PREFILTER.all) return allOf(parts.slice(0, MOST_LITERALS));
    const isUsable = prefilter?.type === PREFILTER.any && parts.length <= MOST_LITERALS;
    return isUsable && parts.every((part) => part !== undefined) ? anyOf(parts) : undefined;
  }
  const program = compile(ignoresCase ? { op, value: value.slice('(?i)'.length) } : pattern);
  return required(program.prefilter) ?? EVERYTHING;
}
