import type { Span } from './layout.js';

export const hexByte = (byte: number): string => byte.toString(16).toUpperCase().padStart(2, '0');

/** The text for a code that is in no table. */
export const unknownCode = (code: number): string => `0x${hexByte(code)}`;

const DIGITS = Int8Array.from({ length: 128 }, (_, code) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(code).toLowerCase()),
);

function digitAt(text: string, at: number): number {
  return at < text.length ? (DIGITS[text.charCodeAt(at)] ?? -1) : -1;
}

/** Also skips the `#011`, `#012` and `#015` that rsyslog writes for tabs and line ends. */
export function skipBlanks(text: string, from: number): number {
  let at = from;
  while (at < text.length) {
    const code = text.charCodeAt(at);
    if (code <= 0x20 || code === 0xa0) at++;
    else if (code === 0x23 && /^#01[125]/.test(text.slice(at, at + 4))) at += 4;
    else break;
  }
  return at;
}

/** The most characters of a line's bytes that errpt shows as text. */
const TEXT_COLUMN_WIDTH = 32;

/** Some dumps end each line with its bytes as text, in brackets. That text can hold brackets too. */
function skipTextColumn(text: string, at: number): number {
  if (text[at] !== '[') return at;
  const close = text.slice(at, at + TEXT_COLUMN_WIDTH + 2).lastIndexOf(']');
  return close < 0 ? at : skipBlanks(text, at + close + 1);
}

/** The bytes of a hex dump, each with its position in the text. */
export class HexDump {
  readonly #bytes: number[] = [];
  readonly #positions: number[] = [];

  /**
   * Reads from `from` until it has `wanted` bytes or the dump ends. Every group but the last is as wide as the
   * first, because a group that lost or gained digits would shift each byte after it.
   */
  constructor(text: string, from: number, wanted: number) {
    let width = 0;
    let start = skipBlanks(text, from);
    while (this.length < wanted) {
      let end = start;
      while (digitAt(text, end) >= 0) end++;
      const digits = end - start;
      const next = skipBlanks(text, end);
      const startsWord = next === end && /\w/.test(text.charAt(end));
      width ||= digits;
      if (digits === 0 || digits % 2 === 1 || digits > width || startsWord) return;
      for (let at = start; at < end && this.length < wanted; at += 2) {
        this.#bytes.push(digitAt(text, at) * 16 + digitAt(text, at + 1));
        this.#positions.push(at);
      }
      if (digits < width) return;
      start = skipTextColumn(text, next);
    }
  }

  get length(): number {
    return this.#bytes.length;
  }

  /** Callers check `length` first. */
  byte(offset: number): number {
    return this.#bytes[offset] ?? 0;
  }

  /** The big-endian number in `count` bytes, which is exact for up to six. */
  number(offset: number, count: number): number {
    let value = 0;
    for (let at = offset; at < offset + count; at++) value = value * 256 + this.byte(at);
    return value;
  }

  /** The bytes as ASCII. It is shorter than `count` if the dump ends first. */
  text(offset: number, count: number): string {
    return String.fromCharCode(...this.#bytes.slice(offset, offset + count));
  }

  span(offset: number, count = 1): Span {
    return { start: this.#positions[offset] ?? 0, end: (this.#positions[offset + count - 1] ?? 0) + 2 };
  }
}
