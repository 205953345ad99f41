import type { Decoded } from '../entry/decoded.js';
import type { EntryClass, EntryType } from '../entry/entry.js';
import {
  DECODED_FIELDS,
  decodedKeyOf,
  FILTER_FIELDS,
  type FieldName,
  type FIELDS,
  type PlainField,
} from '../entry/fields.js';
import type { Severity } from '../entry/severity.js';
import { invalid } from '../entry/status.js';
import { COMPARISONS, PATTERNS, type ConnectiveOp, type Expression, type Value } from './expression.js';
import { printExpression } from './print.js';

/** A filter made with `where`. It never changes, so one can be part of many. */
export class Condition {
  readonly #tree: Expression;

  constructor(tree: Expression) {
    this.#tree = tree;
  }

  and(...others: Condition[]): Condition {
    return this.#join('and', others);
  }

  or(...others: Condition[]): Condition {
    return this.#join('or', others);
  }

  xor(other: Condition): Condition {
    return this.#join('xor', [other]);
  }

  /** Exactly the entries that this one leaves out. */
  not(): Condition {
    return new Condition({ op: 'not', left: this.#tree });
  }

  toJSON(): Expression {
    return structuredClone(this.#tree);
  }

  /** The same filter in the match language. */
  toString(): string {
    return printExpression(this.#tree);
  }

  #join(op: ConnectiveOp, others: Condition[]): Condition {
    if (!others.every((other) => other instanceof Condition))
      throw invalid(`${op}() takes conditions, such as where.label.eq("DISK_ERR4").`);
    return new Condition(others.reduce((left, other) => ({ op, left, right: other.#tree }), this.#tree));
  }
}

interface Equality<Operand> {
  eq(value: Operand): Condition;
  ne(value: Operand): Condition;
}

interface Choice<Operand> extends Equality<Operand> {
  /** An empty list matches nothing. */
  in(values: readonly Operand[]): Condition;
}

interface Ordered<Operand> extends Choice<Operand> {
  lt(value: Operand): Condition;
  le(value: Operand): Condition;
  gt(value: Operand): Condition;
  ge(value: Operand): Condition;
}

interface Text extends Ordered<string> {
  /** Case counts. */
  contains(text: string): Condition;
  /** The whole text fits the glob, in which `*` is any run of characters and `?` any one. */
  like(glob: string): Condition;
  /** An RE2 expression occurs in the text. */
  matches(pattern: string): Condition;
}

interface TestsByKind {
  text: Text;
  number: Ordered<number>;
  /** A Date, RFC 3339, a date, or an age such as "2h". */
  time: Ordered<Date | string>;
  /** The more severe is the greater. */
  severity: Ordered<Severity>;
  boolean: Equality<boolean>;
}

interface TestsByName {
  class: Choice<EntryClass>;
  type: Choice<EntryType>;
}

type Where = {
  readonly [Name in PlainField]: Name extends keyof TestsByName
    ? TestsByName[Name]
    : TestsByKind[(typeof FIELDS)[Name]['kind']];
} & {
  attribute(name: string): Text;
  /** A tag of the entry's host. */
  tag(name: string): Text;
  readonly decoded: { readonly [Key in keyof Decoded]-?: Text };
  /** The text occurs, in any case, in label, resource, description, detail, symptom or decoded.summary. */
  mentions(text: string): Condition;
};

/** An invalid Date keeps its text, which the check of the whole filter then refuses by name. */
function plain(value: Value | Date): Value {
  if (!(value instanceof Date)) return value;
  return Number.isNaN(value.getTime()) ? String(value) : value.toISOString();
}

/** Every field has every test at run time. Types narrow them, and a filter is checked where it is used. */
function testsOf(field: FieldName): Text {
  const comparisons = [...COMPARISONS, ...PATTERNS].map((op) => [
    op === 'substr' ? 'contains' : op,
    (value: Value | Date) => new Condition({ op, field, value: plain(value) } as Expression),
  ]);
  const among = (values: (Value | Date)[]): Condition => {
    if (!Array.isArray(values)) throw invalid(`where.${field}.in() takes a list.`);
    return new Condition({ op: 'in', field, value: values.map(plain) });
  };
  return Object.fromEntries([...comparisons, ['in', among]]) as Text;
}

/** Builds filters that the compiler checks: `where.class.eq('H').and(where.sequence.gt(1000))`. */
export const where = Object.freeze({
  ...Object.fromEntries(
    FILTER_FIELDS.filter((field) => !decodedKeyOf(field)).map((field) => [field, testsOf(field)]),
  ),
  decoded: Object.fromEntries(DECODED_FIELDS.map((field) => [decodedKeyOf(field), testsOf(field)])) as object,
  attribute: (name: string) => testsOf(`attributes.${name}`),
  tag: (name: string) => testsOf(`tag.${name}`),
  mentions: (value: string) => new Condition({ op: 'mentions', value }),
}) as Where;
