import { requireField, specOf, type FieldName } from '../entry/fields.js';
import { LIMITS } from '../entry/limits.js';
import { excerpt, invalid, LogError } from '../entry/status.js';
import { checkExpression, TOO_DEEP } from './check.js';
import type { ComparisonOp, ConnectiveOp, Expression, PatternOp, Value } from './expression.js';
import { syntaxError, tokenize, type Token } from './tokens.js';
import { checkValue, type TimeReader } from './values.js';

const OPERATORS = new Map<string, ComparisonOp | PatternOp>([
  ['=', 'eq'],
  ['==', 'eq'],
  ['!=', 'ne'],
  ['<', 'lt'],
  ['<=', 'le'],
  ['>', 'gt'],
  ['>=', 'ge'],
  ['contains', 'substr'],
  ['like', 'like'],
  ['~=', 'like'],
  ['matches', 'matches'],
]);

/** Loosest first. */
const LEVELS: readonly { op: ConnectiveOp; spellings: string[] }[] = [
  { op: 'or', spellings: ['or', '|', '||'] },
  { op: 'xor', spellings: ['xor', '^'] },
  { op: 'and', spellings: ['and', '&', '&&'] },
];

const KEYWORDS = ['and', 'or', 'xor', 'not'];

/** Runs a check, and gives any error the position of the token. */
function at<Result>(token: Token, check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    throw error instanceof LogError ? syntaxError(error.message, token.start) : error;
  }
}

class Parser {
  readonly #tokens: Token[];
  readonly #end: Token;
  readonly #readTime: TimeReader;
  #index = 0;

  constructor(text: string, readTime: TimeReader) {
    this.#tokens = tokenize(text);
    this.#end = { kind: 'end', text: '', start: text.length };
    this.#readTime = readTime;
  }

  parse(): Expression {
    const expression = this.#level(0, 0);
    if (this.#next.kind !== 'end') throw this.#expected('"and", "or", "xor" or the end');
    return expression;
  }

  get #next(): Token {
    return this.#tokens[this.#index] ?? this.#end;
  }

  get #nextKeyword(): string {
    return this.#next.kind === 'string' ? '' : this.#next.text.toLowerCase();
  }

  #take(): Token {
    const token = this.#next;
    this.#index++;
    return token;
  }

  #accept(...spellings: string[]): boolean {
    const found = spellings.includes(this.#nextKeyword);
    if (found) this.#index++;
    return found;
  }

  #expected(wanted: string): LogError {
    const { kind, text, start } = this.#next;
    return syntaxError(`Expected ${wanted}, but found ${kind === 'end' ? 'the end' : excerpt(text)}.`, start);
  }

  #level(index: number, depth: number): Expression {
    const level = LEVELS[index];
    if (!level) return this.#term(depth);
    let left = this.#level(index + 1, depth);
    while (this.#accept(...level.spellings))
      left = { op: level.op, left, right: this.#level(index + 1, depth) };
    return left;
  }

  #term(depth: number): Expression {
    if (depth > LIMITS.expressionDepth) throw syntaxError(TOO_DEEP, this.#next.start);
    if (this.#accept('not', '!')) return { op: 'not', left: this.#term(depth + 1) };
    if (this.#accept('mentions')) return { op: 'mentions', value: this.#literal().text };
    if (!this.#accept('(')) return this.#comparison();
    const inner = this.#level(0, depth + 1);
    if (!this.#accept(')')) throw this.#expected('")"');
    return inner;
  }

  #comparison(): Expression {
    const field = this.#field();
    if (this.#accept('in')) return this.#list(field);
    const op = OPERATORS.get(this.#nextKeyword);
    if (op) {
      this.#take();
      return { op, field, value: this.#value(field, op) } as Expression;
    }
    if (this.#accept('!~='))
      return { op: 'not', left: { op: 'like', field, value: String(this.#value(field, 'like')) } };
    if (specOf(field).kind === 'boolean') return { op: 'eq', field, value: true };
    throw this.#expected('an operator (= != < <= > >= contains like matches in)');
  }

  #field(): FieldName {
    if (this.#next.kind !== 'word' || KEYWORDS.includes(this.#nextKeyword))
      throw this.#expected('a field name');
    const token = this.#take();
    const quotedName = token.text === 'attributes.' ? this.#literal().text : '';
    return at(token, () => requireField(token.text + quotedName));
  }

  #list(field: FieldName): Expression {
    if (!this.#accept('(')) throw this.#expected('"(" and a list');
    const value: Value[] = [];
    while (!this.#accept(')')) {
      if (value.length > 0 && !this.#accept(',')) throw this.#expected('"," or ")"');
      value.push(this.#value(field, 'eq'));
    }
    return { op: 'in', field, value };
  }

  #literal(): Token {
    const { kind } = this.#next;
    if (kind === 'string' || (kind === 'word' && !KEYWORDS.includes(this.#nextKeyword))) return this.#take();
    throw this.#expected('a value');
  }

  #value(field: FieldName, op: ComparisonOp | PatternOp): Value {
    const token = this.#literal();
    return at(token, () => checkValue(field, op, token.text, this.#readTime));
  }
}

/** Parses the match language into a checked tree. An error carries the position at fault. */
export function parseExpression(text: string, readTime: TimeReader): Expression {
  if (text.length > LIMITS.expressionLength) {
    throw invalid(`The expression is longer than ${LIMITS.expressionLength} characters. Split the query.`);
  }
  return checkExpression(new Parser(text, readTime).parse(), readTime);
}

/** A filter as users give it: match text, a tree, or anything that turns into a tree, such as a builder. */
export type Match = string | Expression | { toJSON(): Expression };

/** Checks a filter in any of its forms. Text may also be a tree in JSON. */
export function readMatch(match: unknown, readTime: TimeReader): Expression {
  if (typeof match !== 'string') {
    const builder = match as { toJSON?: () => unknown } | null;
    return checkExpression(typeof builder?.toJSON === 'function' ? builder.toJSON() : match, readTime);
  }
  if (!match.trimStart().startsWith('{')) return parseExpression(match, readTime);
  let tree: unknown;
  try {
    tree = JSON.parse(match);
  } catch (error) {
    throw invalid(`The match starts like a JSON tree but is not valid JSON: ${(error as Error).message}.`);
  }
  return checkExpression(tree, readTime);
}
