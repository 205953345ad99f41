import { LRUCache } from 'lru-cache';
import { RE2JS } from 're2js';
import { specOf } from '../entry/fields.js';
import { LIMITS } from '../entry/limits.js';
import { excerpt, invalid, messageOf } from '../entry/status.js';
import { allOf, anyOf, EVERYTHING } from './expression.js';
import type { Expression, Pattern } from './expression.js';

type PatternSource = Pick<Pattern, 'op' | 'value'>;

/** The text that re2js knows every match to hold: one string, all of `subs`, or any of them. */
interface Prefilter {
  type: number;
  str: string;
  subs: Prefilter[];
}

const PREFILTER = { exact: 1, all: 2, any: 3 };
/** Each literal costs a search, and a few rule out nearly as much as all. */
const MOST_LITERALS = 8;

/** Small, since each keeps the states that its automaton has met. */
const compiled = new LRUCache<string, RE2JS>({
  max: 512,
  maxSize: 2 * LIMITS.patternSteps,
  sizeCalculation: (pattern) => pattern.programSize(),
});

/** A backslash makes `*`, `?` or a backslash literal, and is itself literal anywhere else. */
function fromGlob(glob: string): string {
  const source = glob.replace(/\\([*?\\])|\*+|[^]/gu, (found, escaped?: string) => {
    if (found.startsWith('*')) return '.*';
    return found === '?' ? '.' : RE2JS.quote(escaped ?? found);
  });
  return `(?s)^${source}$`;
}

function compile({ op, value }: PatternSource): RE2JS {
  const key = `${op} ${value}`;
  let pattern = compiled.get(key);
  if (!pattern) compiled.set(key, (pattern = RE2JS.compile(op === 'like' ? fromGlob(value) : value)));
  return pattern;
}

/** Refuses a pattern that is too long or not valid. Returns the steps that it compiles to. */
export function checkPattern(pattern: PatternSource): number {
  if (pattern.value.length > LIMITS.patternLength)
    throw invalid(`The pattern is longer than ${LIMITS.patternLength} characters. Shorten it.`);
  try {
    return compile(pattern).programSize();
  } catch (error) {
    const reason = messageOf(error).replace(/^error parsing regexp: /, '');
    const advice = /\(\?<?[=!]|\\[1-9]/.test(pattern.value)
      ? ' RE2 has no look-around and no back-references.'
      : /^[*?]/.test(pattern.value)
        ? ' For a glob, use "like".'
        : '';
    throw invalid(`${excerpt(pattern.value)} is not a regular expression (${reason}).${advice}`);
  }
}

/** Takes time in proportion to the text, whatever the pattern. */
export function fits(pattern: PatternSource, text: string): boolean {
  return compile(pattern).test(text);
}

/** RE2 folds a few more characters than `mentions` does, onto these letters or beyond ASCII. */
const FOLDED_OTHERWISE = /[ks\u0080-\uffff]/i;

function mentioning(literal: string): Expression | undefined {
  const [value = ''] = literal.split(FOLDED_OTHERWISE).sort((a, b) => b.length - a.length);
  return value === '' ? undefined : { op: 'mentions', value };
}

/** A filter of plain text that whatever fits the pattern passes too. An index can use that. */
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
  const program = compile(ignoresCase ? { op, value: value.slice('(?i)'.length) } : pattern).re2();
  return required(program.prefilter as Prefilter | null) ?? EVERYTHING;
}
