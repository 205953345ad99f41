import { opensHostOutput, opensPrefixedEntries } from '../hosts/styles.js';
import { titleOf } from '../hosts/titles.js';
import { BOUNDARY_LINE, COMMAND_LINE, opensEntries } from '../marks.js';
import { Layer } from './layer.js';

const CLOCK = String.raw`\d\d:\d\d:\d\d(?:[.,]\d{1,9})?`;
const DAY = String.raw`\d{4}[-/.]\d\d[-/.]\d\d[T _-]|\d\d?[-/.]\d\d?[-/.]\d{2,4} |(?:[A-Z][a-z]{2} ){1,2} ?\d\d? `;
export const TIME = String.raw`(?:${DAY})?${CLOCK}(?:Z| ?[+-]\d\d:?\d\d| (?:UTC|GMT|[A-Z]{1,3}[SD]?T)(?: \d{4})?(?=[\s\]:]))?|\d{10}(?:\.\d{1,9})?| {0,8}\d{1,7}\.\d{3,9}`;

/** What `ts`, a CI job or a terminal's log puts before each line. */
export const TIME_PREFIX = new RegExp(
  String.raw`^(?:\[(?:${TIME})\]:? ?|(?:${TIME})(?::| [|-](?= |$))?(?:[ \t]|$))`,
);

const PREFIXES = [
  TIME_PREFIX,
  // cat -n, nl, grep -n and editors. An identifier can be all digits, but it has eight.
  /^ {0,8}\d{1,7}(?:(?:[:)|]|\.(?!\d)) ?|[ \t]|$)/,
  // grep -n marks the lines around a match with a hyphen.
  /^\d{1,7}[:-]/,
  // Comments, and the lines that a diff adds.
  /^(?:#|\/\/|\+)(?: |$|(?=[^#+]))/,
];
const GREP_NUMBER = /^\d{1,7}[:-]/;
const QUOTE_MARKS = /^ {0,8}(?:> ?){1,8}/;

function namesHost(text: string): boolean {
  return opensHostOutput(text) || opensPrefixedEntries(text);
}

function prefixOf(text: string): RegExp | undefined {
  if (text.length < 3 || opensEntries(text) || COMMAND_LINE.test(text)) return undefined;
  const found = PREFIXES.find((prefix, index) => {
    const rest = text.replace(prefix, '');
    if (rest === text) return false;
    // A `#` before a title is more often a part of it.
    const mayBeTitle = index < PREFIXES.length - 1;
    return (
      opensEntries(rest) || namesHost(rest) || (mayBeTitle && (COMMAND_LINE.test(rest) || titleOf(rest)))
    );
  });
  if (found) return /^\d{1,7}:(?! )/.test(text) && found !== TIME_PREFIX ? GREP_NUMBER : found;
  // The splitter removes an entry's margin later, but host prefixes behind the margin must be found first.
  const margin = QUOTE_MARKS.exec(text)?.[0] ?? /^[ \t]{1,16}/.exec(text)?.[0];
  if (margin === undefined || !namesHost(text.slice(margin.length))) return undefined;
  if (margin.includes('>')) return new RegExp(`^${margin.trimEnd()} ?`);
  // Indented `name:` lines are as often YAML's keys.
  return /^\s*\S+:(?: ['"|].*)?$/.test(text) ? undefined : new RegExp(`^${margin}`);
}

/** Removes a time, line number or comment mark from the start of every line. It is detected on the first errpt line. */
export class Prefixes extends Layer {
  #prefix: RegExp | undefined;

  get isIdle(): boolean {
    return this.#prefix === undefined;
  }

  line(text: string, number: number): void {
    let found = this.#prefix?.exec(text)?.[0];
    if (found === undefined) {
      if (!this.isInEntry) this.#prefix = prefixOf(text) ?? this.#prefix;
      found = this.#prefix?.exec(text)?.[0];
      if (found === undefined && this.#prefix && BOUNDARY_LINE.test(text)) this.#prefix = undefined;
    }
    this.next.line(text.slice(found?.length ?? 0), number);
  }
}
