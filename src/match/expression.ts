import type { FieldName } from '../entry/fields.js';

export const COMPARISONS = ['eq', 'ne', 'substr', 'lt', 'le', 'gt', 'ge'] as const;
/** A glob, which must fit the whole text, and a regular expression, which may occur anywhere in it. */
export const PATTERNS = ['like', 'matches'] as const;
export const CONNECTIVES = ['and', 'or', 'xor'] as const;

export type ComparisonOp = (typeof COMPARISONS)[number];
export type PatternOp = (typeof PATTERNS)[number];
export type ConnectiveOp = (typeof CONNECTIVES)[number];

/** In a checked tree, a time is RFC 3339 in UTC and a severity is its name. */
export type Value = string | number | boolean;

export interface Comparison {
  op: ComparisonOp;
  field: FieldName;
  value: Value;
}

export interface Pattern {
  op: PatternOp;
  field: FieldName;
  value: string;
}

export interface Membership {
  op: 'in';
  field: FieldName;
  value: Value[];
}

/** The text occurs, in any case, in one of the searched fields. */
export interface Mention {
  op: 'mentions';
  value: string;
}

export interface Negation {
  op: 'not';
  left: Expression;
}

export interface Connective {
  op: ConnectiveOp;
  left: Expression;
  right: Expression;
}

export type Leaf = Comparison | Pattern | Membership | Mention;

/** A filter. The tree is also its JSON form. */
export type Expression = Leaf | Negation | Connective;

export function isConnective(expression: Expression): expression is Connective {
  return 'right' in expression;
}

export function isPattern(expression: Expression): expression is Pattern {
  return expression.op === 'like' || expression.op === 'matches';
}

/** Filters that nothing passes, and that everything does. */
export const NOTHING: Expression = { op: 'in', field: 'sequence', value: [] };
export const EVERYTHING: Expression = { op: 'not', left: NOTHING };

export function upTo(sequence: number): Expression {
  return { op: 'le', field: 'sequence', value: sequence };
}

/** The parts joined by `or`. */
export function anyOf([first = NOTHING, ...others]: readonly Expression[]): Expression {
  return others.reduce((left, right) => ({ op: 'or', left, right }), first);
}

/** The parts joined by `and`; undefined, which matches everything, when there are none. */
export function allOf(parts: readonly (Expression | undefined)[]): Expression | undefined {
  return parts.reduce(
    (left, right) => (left && right ? { op: 'and', left, right } : (left ?? right)),
    undefined,
  );
}

/** The terms that must all hold: the operands of the `and`s at the top of the tree. */
export function conjunctsOf(expression: Expression | undefined): Expression[] {
  if (!expression) return [];
  if (expression.op !== 'and') return [expression];
  return [...conjunctsOf(expression.left), ...conjunctsOf(expression.right)];
}

export function leavesOf(expression: Expression | undefined): Leaf[] {
  if (!expression) return [];
  if (isConnective(expression)) return [...leavesOf(expression.left), ...leavesOf(expression.right)];
  return expression.op === 'not' ? leavesOf(expression.left) : [expression];
}
