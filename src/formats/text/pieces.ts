import { LIMITS } from '../../entry/limits.js';
import { tooLarge } from '../../entry/status.js';

/** The most text that is buffered for one line or entry. It is well over the largest entry that a log accepts. */
const LONGEST_HELD = 8 * LIMITS.entryBytes;

export function refuseIfEndless(held: number, line?: number): void {
  if (held > LONGEST_HELD) throw tooLarge(`The entry is over ${LIMITS.entryBytes} bytes. Shorten it.`, line);
}

export function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** Turns text that arrives in arbitrary pieces into whole lines. Lines that end in CR alone get a newline instead. */
export class WholeLines {
  /** The start of a line whose end has not come. */
  held = '';
  readonly #endsWithReturn: boolean;

  constructor(head: string) {
    // A CR at the very end may be half of a CRLF.
    this.#endsWithReturn = !head.includes('\n') && /\r./s.test(head);
  }

  /** `line` is the number of the first line that has not been returned yet. */
  push(piece: string, isLast: boolean, line: number): string {
    refuseIfEndless(this.held.length, line);
    const text = this.#endsWithReturn ? piece.replaceAll('\r', '\n') : piece;
    const end = isLast ? text.length : text.lastIndexOf('\n') + 1;
    const lines = end > 0 || isLast ? this.held + text.slice(0, end) : '';
    this.held = lines === '' ? this.held + text : text.slice(end);
    return lines;
  }
}
