import { requireField } from '../entry/fields.js';
import { LIMITS } from '../entry/limits.js';
import { excerpt, invalid } from '../entry/status.js';
import { didYouMean } from '../entry/suggest.js';
import {
  COMPARISONS,
  CONNECTIVES,
  isPattern,
  PATTERNS,
  type ComparisonOp,
  type ConnectiveOp,
  type Expression,
  type PatternOp,
  type Value,
} from './expression.js';
import { checkPattern } from './patterns.js';
import { checkValue, type TimeReader } from './values.js';

const KEYS = new Map<string, readonly string[]>([
  ...[...COMPARISONS, ...PATTERNS].map((op): [string, string[]] => [op, ['field', 'value']]),
  ...CONNECTIVES.map((op): [string, string[]] => [op, ['left', 'right']]),
  ['in', ['field', 'value']],
  ['mentions', ['value']],
  ['not', ['left']],
]);

export const TOO_DEEP = `The filter is nested more than ${LIMITS.expressionDepth} deep. Flatten it.`;
const TOO_MANY_TERMS = `The filter has more than ${LIMITS.expressionTerms} terms. Use "in (...)" for lists.`;
const TOO_MANY_STEPS = `The filter's patterns take more than ${LIMITS.patternSteps} steps. Use fewer, or smaller repeat counts.`;

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function scalar(value: unknown): Value {
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') return value;
  throw invalid('A "value" must be a string, a number or a boolean.');
}

function operatorOf(node: Record<string, unknown>): string {
  const op = typeof node.op === 'string' ? node.op : '';
  const keys = KEYS.get(op);
  if (!keys) throw invalid(`Unknown "op" ${excerpt(op)}.${didYouMean(op, [...KEYS.keys()])}`);
  const missing = keys.find((key) => node[key] === undefined);
  if (missing) throw invalid(`"${op}" needs "${missing}".`);
  const extra = Object.keys(node).find((key) => key !== 'op' && !keys.includes(key));
  if (extra !== undefined) throw invalid(`"${op}" takes ${keys.join(' and ')}, not ${excerpt(extra)}.`);
  return op;
}

/**
 * Checks a tree from any source against the fields and the limits, and returns it with one spelling for
 * every name and value. Stores and the evaluator take only checked trees.
 */
export function checkExpression(tree: unknown, readTime: TimeReader): Expression {
  // Every term but the first comes with a connective or is a `not`, so counting those counts terms.
  let terms = 1;
  let values = 0;
  let steps = 0;

  function checkLeaf(op: string, node: Record<string, unknown>): Expression {
    values += Array.isArray(node.value) ? node.value.length : 1;
    if (values > LIMITS.expressionValues) {
      throw invalid(`The filter has more than ${LIMITS.expressionValues} values. Split the query.`);
    }
    if (op === 'mentions') return { op, value: String(scalar(node.value)).toWellFormed() };
    if (typeof node.field !== 'string') throw invalid('A "field" must be a string.');
    const field = requireField(node.field);
    if (op !== 'in') {
      const value = checkValue(field, op as ComparisonOp | PatternOp, scalar(node.value), readTime);
      const leaf = { op, field, value } as Expression;
      if (isPattern(leaf) && (steps += checkPattern(leaf)) > LIMITS.patternSteps)
        throw invalid(TOO_MANY_STEPS);
      return leaf;
    }
    if (!Array.isArray(node.value)) throw invalid('"in" takes a list as its "value".');
    if (node.value.length > LIMITS.listLength) {
      throw invalid(`The list for ${field} has more than ${LIMITS.listLength} values. Split the query.`);
    }
    return { op, field, value: node.value.map((item) => checkValue(field, 'eq', scalar(item), readTime)) };
  }

  function check(node: unknown, depth: number): Expression {
    if (depth > LIMITS.expressionDepth) throw invalid(TOO_DEEP);
    if (!isRecord(node)) throw invalid('Each part of a filter must be an object with an "op".');
    const op = operatorOf(node);
    if (node.left === undefined) return checkLeaf(op, node);
    if (++terms > LIMITS.expressionTerms) throw invalid(TOO_MANY_TERMS);
    if (op === 'not') return { op, left: check(node.left, depth + 1) };
    // A chain such as `a or b or c` is flat to its author, however the tree leans.
    const chained = isRecord(node.left) && node.left.op === op;
    const left = check(node.left, chained ? depth : depth + 1);
    return { op: op as ConnectiveOp, left, right: check(node.right, depth + 1) };
  }

  return check(tree, 0);
}
