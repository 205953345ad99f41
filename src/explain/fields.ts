import { skipBlanks } from './hex.js';
import type { Span } from './layout.js';

/** Finds a field of Detail Data, whose value follows on the next line or, once flattened, on the same one. */
export function fieldName(words: string): RegExp {
  return new RegExp(`${words.replaceAll('.', '\\.').replaceAll(' ', '\\s{1,8}')}\\b:?`, 'i');
}

export function endOfName(detail: string, name: RegExp): number | undefined {
  const found = name.exec(detail);
  return found ? found.index + found[0].length : undefined;
}

export interface Field {
  text: string;
  span: Span;
}

/** The longest file name on AIX. Longer values are not decoded. */
const LONGEST_VALUE = 255;

/** Skips blanks from `from`, and matches `value` there. `value` must start with `^`. */
export function valueAt(detail: string, from: number, value: RegExp): Field | undefined {
  const start = skipBlanks(detail, from);
  const text = value.exec(detail.slice(start, start + LONGEST_VALUE + 1))?.[0];
  if (!text || text.length > LONGEST_VALUE) return undefined;
  return { text, span: { start, end: start + text.length } };
}

const WORD = /^(?:(?!#01[125])[^\s\p{C}])+(?=$|\s|#01[125])/u;
const LINE = /^(?:(?!#01[125])[^\p{C}])*?[^\s\p{C}](?=[ \t]*(?:$|[\r\n]|#01[25]))/u;

/** The text after `from`, to the end of its line or of its first word. Undefined if an empty line comes first. */
export function textAt(detail: string, from: number, isWholeLine: boolean): Field | undefined {
  const field = valueAt(detail, from, isWholeLine ? LINE : WORD);
  // After an empty line comes the name of the next field.
  return field && detail.slice(from, field.span.start).split('\n', 3).length < 3 ? field : undefined;
}

/** A number with more digits after it on its line is refused: it is the start of a hex dump. */
const DECIMAL = /^\d{1,20}(?=$|#01[125]|\s)(?![ \t]+\d)/;

export function decimalField(detail: string, name: RegExp): Field | undefined {
  const from = endOfName(detail, name);
  return from === undefined ? undefined : valueAt(detail, from, DECIMAL);
}

/** Whether it can be a signal or an error number. */
export const isCode = (number: number): boolean => number >= 1 && number <= 0xff;
