import type { Draft } from '../../entry/entry.js';
import { LIMITS } from '../../entry/limits.js';
import { excerpt, tooLarge, unreadable } from '../../entry/status.js';
import { holdsErrpt } from '../errpt/marks.js';
import type { Format, FormatReader, ReadSettings } from '../format.js';
import { withoutStyling } from '../text/lines.js';
import { WholeLines } from '../text/pieces.js';
import { isBanner } from './banners.js';
import { Continuation } from './continuation.js';
import { Framer } from './framer.js';
import { HEADERS } from './headers.js';
import { isConsoleLine } from './headers/cisco.js';
import { isLoggedLevel, levelFirst } from './headers/level-first.js';
import { HEADER as RFC_5424 } from './headers/rfc5424.js';
import { readMessage } from './message.js';
import { startsWithTime } from './stamp.js';

const PRI = /^(?:\d{1,9} )?<\d{1,3}>/;
const QUOTING = /^[\s>]+/;
const COUNTED = /^\d{1,9} <\d{1,3}>/;
/** A file cut by `tail -c`, or saved from a terminal, starts with a line or two of something else. */
const LINES_TRIED = 5;
const HEAD_LENGTH = 16_384;

function withoutMarkup(line: string): string {
  const plain = withoutStyling(line);
  return QUOTING.test(plain) ? plain.replace(QUOTING, '') : plain;
}

function hasHeader(text: string): boolean {
  if (PRI.test(text) || startsWithTime(text) || RFC_5424.test(text)) return true;
  if (levelFirst.opens.test(text)) return isLoggedLevel(text);
  return isConsoleLine(text) || HEADERS.some(({ opens }) => opens?.test(text));
}

/** The message on a line that may be coloured, indented or quoted; undefined if it has no header. */
function messageOn(line: string): string | undefined {
  const plain = withoutMarkup(line);
  return hasHeader(plain) ? plain : undefined;
}

/** Whether the text starts with lines that have a syslog priority or time, and is not errpt's output. */
function looksLikeSyslog(text: string): boolean {
  const lines = text
    .trimStart()
    .slice(0, HEAD_LENGTH)
    .split(/\n\s*/, 2 * LINES_TRIED)
    .filter((line) => !isBanner(line))
    .slice(0, LINES_TRIED);
  if (PRI.test(messageOn(lines[0] ?? '') ?? '')) return true;
  const hasLevels = lines.length > 1 && lines.slice(0, 2).every((line) => levelFirst.opens.test(line));
  return (
    (lines.some(messageOn) || (hasLevels && !holdsErrpt(text))) &&
    !lines.some((line) => /^(?:LABEL:|IDENTIFIER|[\dA-F]{8} +\d{10} )/.test(line))
  );
}

/** Reads a message from each line that is not blank, or from each frame of a captured TCP stream. */
class SyslogReader implements FormatReader {
  readonly #cutter: Framer | WholeLines;
  readonly #continuation: Continuation | undefined;
  #line = 0;
  #hasEntries = false;
  #firstBanner: string | undefined;

  constructor(
    head: string,
    private readonly settings: ReadSettings,
  ) {
    // A character takes up to three bytes, so a frame that is cut is sure to be refused.
    this.#cutter = COUNTED.test(head) ? new Framer(3 * LIMITS.entryBytes + 3) : new WholeLines(head);
    if (this.#cutter instanceof WholeLines) this.#continuation = new Continuation(settings.context);
  }

  *push(text: string, isLast: boolean): Generator<Draft> {
    for (const message of this.#messages(text, isLast)) {
      const line = ++this.#line;
      if (message.length > LIMITS.entryBytes) {
        const advice = 'Shorten it, or split it.';
        this.settings.refuse(tooLarge(`The line is over ${LIMITS.entryBytes} bytes. ${advice}`, line));
      } else if (message.trim() !== '') {
        for (const draft of this.#read(message)) {
          draft.line = line;
          const complete = this.#continuation ? this.#continuation.add(draft, message) : draft;
          if (complete) yield complete;
        }
      }
    }
    if (isLast) yield* this.pause();
    if (isLast && !this.#hasEntries && this.#firstBanner !== undefined) {
      const advice = 'Check what journalctl was asked for, and that its user may read the journal.';
      this.settings.refuse(unreadable(`There is no message, only ${excerpt(this.#firstBanner)}. ${advice}`));
    }
  }

  pause(): Draft[] {
    return this.#continuation?.end() ?? [];
  }

  #read(line: string): Draft[] {
    const { context } = this.settings;
    const plain = withoutMarkup(line);
    if (isBanner(plain)) {
      this.#firstBanner ??= plain.trim();
      context.warn('journalctl\'s own lines, such as "-- Boot … --", were passed over.');
      return [];
    }
    this.#hasEntries = true;
    return readMessage(plain === line || hasHeader(plain) ? plain : line, context);
  }

  *#messages(text: string, isLast: boolean): Generator<string> {
    const cutter = this.#cutter;
    if (cutter instanceof Framer) {
      for (const { bytes } of cutter.push(Buffer.from(text))) yield bytes.toString();
      if (isLast) yield cutter.end()?.bytes.toString() ?? '';
      return;
    }
    const lines = cutter.push(text, isLast, this.#line + 1);
    for (let start = 0; start < lines.length;) {
      const newline = lines.indexOf('\n', start);
      const end = newline < 0 ? lines.length : newline;
      yield lines.slice(start, end);
      start = end + 1;
    }
  }
}

export const syslog: Format = {
  name: 'syslog',
  recognises: looksLikeSyslog,
  open: (head, settings) => new SyslogReader(head, settings),
};
