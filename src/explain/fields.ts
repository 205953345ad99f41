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

/** A number with more digits after it on its line is refused: it is the start of a hex dump. */
const DECIMAL = /^\d{1,20}(?=$|#01[125]|\s)(?![ \t]+\d)/;

export function decimalField(detail: string, name: RegExp): Field | undefined {
  const from = endOfName(detail, name);
  return from === undefined ? undefined : valueAt(detail, from, DECIMAL);
}

/** Whether it can be a signal or an error number. */
export const isCode = (number: number): boolean => number >= 1 && number <= 0xff;
