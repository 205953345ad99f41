import type { Draft } from '../../entry/entry.js';
import { LIMITS } from '../../entry/limits.js';
import { excerpt, messageOf, tooLarge, unreadable } from '../../entry/status.js';
import { holdsEntry } from '../errpt/marks.js';
import { amongOtherText } from '../errpt/refusals.js';
import type { Format, FormatReader, ReadSettings } from '../format.js';
import { refuseIfEndless } from '../text/pieces.js';
import { readObject } from './dialects.js';
import { parseExact } from './exact.js';
import { endOfValue, skip, skipBlanks } from './scan.js';
import { HEAD_LENGTH, isSkippable, isPrompt, isTitle, MarkupRemover, repaired } from './pasted-text.js';

/** Slightly over the entry limit, since an export adds `sequence` and two times and must still be importable. */
const LONGEST_SOURCE = LIMITS.entryBytes + 256;
/** One line of an OpenTelemetry file is a whole batch of entries. */
const BATCH_HEAD = /\{\s{0,64}"resource(?:L|_l)ogs"/y;
const LONGEST_BATCH = 8 * LIMITS.entryBytes;
/** Not `[`, which also opens lines such as "[Mon Mar 2] started" and prompts such as "[root@host]#". */
const OPENS_JSON = /\{|\[\s*(?:[[\]{"]|$|(?:-?[\d.]+|null|true|false)\s*(?:,|\]\s*$))/y;
/** A `[` with too little text after it for OPENS_JSON to decide. */
const UNDECIDED = /\[\s*(?:[-\w.]+\s*(?:\]\s*)?)?$/y;
const PAGE_KEY = String.raw`"(?:next|hasMore)"\s*:\s*(?:"[^"\\]*"|true|false|null)\s*`;
const PAGE_HEAD = new RegExp(String.raw`\{\s*(?:${PAGE_KEY},\s*){0,2}"entries"\s*:\s*(?=\[)`, 'y');
const PAGE_TAIL = new RegExp(String.raw`\s*(?:,\s*${PAGE_KEY}){0,2}\}`, 'y');

const NOT_JSON_ADVICE = 'Remove it, or make it an object such as {"description": "..."}.';

function opensJson(text: string, offset: number): boolean {
  return skip(OPENS_JSON, text, offset) > offset;
}

/**
 * Whether a leading `[` is a shell prompt, such as `[]#`, above errpt output. In real JSON that output would be
 * quoted.
 */
function isErrptAfterBrackets(text: string): boolean {
  return holdsEntry(/^\[[^"{]*$/.exec(text)?.[0] ?? '');
}

/** Whether the text starts with JSON, below at most a title or a shell prompt. */
function looksLikeJson(text: string): boolean {
  const start = skipBlanks(text, 0);
  const opening = text.slice(start, start + HEAD_LENGTH);
  const head = new MarkupRemover(opening).push(opening, true);
  for (let offset = skipBlanks(head, 0); offset < head.length;) {
    if (opensJson(head, offset)) return !isErrptAfterBrackets(head.slice(offset));
    const end = head.indexOf('\n', offset);
    const line = head.slice(offset, end).trimEnd();
    if (end < 0 || !(isSkippable(line) || isTitle(line))) break;
    offset = skipBlanks(head, end);
  }
  return false;
}

function refuseUnlessBatch(source: string, line: number): void {
  if (skip(BATCH_HEAD, source, 0) === 0) {
    const advice = 'Shorten it; to send many entries, put them in an array or one on each line.';
    throw tooLarge(`The entry is over ${LIMITS.entryBytes} bytes. ${advice}`, line);
  }
  if (source.length > LONGEST_BATCH)
    throw tooLarge(`The batch is over ${LONGEST_BATCH} bytes. Export fewer records at a time.`, line);
}

/** Returned by a step that needs more text. The step is repeated when more arrives. */
const WAIT = Symbol('wait');
type Step = Iterable<Draft> | typeof WAIT;

function isSingle(drafts: Iterable<Draft>): drafts is [Draft] {
  return Array.isArray(drafts) && drafts.length === 1;
}

/** In a live input, an unfinished entry up to this long is tried again with every piece. */
const SHORT_ENTRY = 64 * 1024;

/** Walks the text one entry at a time, so that only one is ever parsed at once. */
class JsonReader implements FormatReader {
  readonly #markup: MarkupRemover;
  #text = '';
  #isLast = false;
  #offset = 0;
  /** The characters before #text. */
  #before = 0;
  #line = 1;
  #lineEnd = 0;
  /** The length of the incomplete text that the last #walk left unparsed. */
  #unfinished = 0;
  /** The last line that was tried as one whole entry. */
  #triedLine = 0;
  #lastBrace: number | undefined;
  #hasBegun = false;
  #hasEntries = false;
  /** The first skipped line that could have been meant as an entry. It is reported if no entry follows. */
  #passedOver: { text: string; line: number } | undefined;
  /** The open array, and below, the line where the enclosing page of GET /entries starts. */
  #array: { line: number; wantsComma: boolean } | undefined;
  #pageLine: number | undefined;

  constructor(
    head: string,
    private readonly settings: ReadSettings,
  ) {
    this.#markup = new MarkupRemover(head);
  }

  push(piece: string, isLast: boolean): Iterable<Draft> {
    const more = this.#markup.push(piece, isLast);
    const endsLongLine = this.#lineEnd === this.#unfinished && more.includes('\n');
    this.#text += more;
    this.#isLast = isLast;
    // Rescanning an incomplete entry for every piece would take quadratic time, so wait until the text has doubled.
    const hasDoubled = this.#text.length >= 2 * this.#unfinished;
    const isUrgent = this.settings.isLive && (endsLongLine || this.#unfinished <= SHORT_ENTRY);
    return isLast || hasDoubled || isUrgent ? this.#walk() : [];
  }

  pause(): Iterable<Draft> {
    return this.#text.length > this.#unfinished ? this.#walk() : [];
  }

  *#walk(): Generator<Draft> {
    this.#lineEnd = this.#endOfLine(0);
    this.#lastBrace = undefined;
    for (;;) {
      try {
        const step = this.#step();
        if (step === WAIT) break;
        // Nearly every step gives one entry, and yielding it directly avoids allocating an iterator.
        if (isSingle(step)) yield step[0];
        else yield* step;
      } catch (error) {
        this.settings.refuse(error);
      }
    }
    this.#text = this.#text.slice(this.#offset);
    this.#before += this.#offset;
    this.#lineEnd -= this.#offset;
    this.#offset = 0;
    this.#unfinished = this.#text.length;
    refuseIfEndless(this.#unfinished, this.#line);
    if (this.#isLast && !this.#hasEntries && this.#passedOver) {
      const { text, line } = this.#passedOver;
      this.settings.refuse(
        unreadable(`${text} is not a JSON entry, and none follows it. ${NOT_JSON_ADVICE}`, line),
      );
    }
  }

  /** A step that throws has already moved past the bad text, so that a live input can continue. */
  #step(): Step {
    if (this.#pageLine !== undefined && !this.#array) return this.#endPage(this.#pageLine);
    const next = this.#peek();
    if (this.#array) return this.#inArray(next, this.#array);
    if (next === undefined) return WAIT;
    if (next === '{') return this.#pageOrEntry();
    if (next === ',' && this.#hasBegun) return this.#advance();
    if (!this.#isLast && skip(UNDECIDED, this.#text, this.#offset) > this.#offset) return WAIT;
    return opensJson(this.#text, this.#offset) ? this.#openArray() : this.#passOverLine();
  }

  #advance(characters = 1): Step {
    this.#offset += characters;
    return [];
  }

  #endOfLine(start: number): number {
    const newline = this.#text.indexOf('\n', start);
    return newline < 0 ? this.#text.length : newline;
  }

  /** Moves to the next character that is not blank, keeping count of lines. */
  #peek(): string | undefined {
    this.#offset = skipBlanks(this.#text, this.#offset);
    for (; this.#lineEnd < this.#offset; this.#line++) this.#lineEnd = this.#endOfLine(this.#lineEnd + 1);
    return this.#text[this.#offset];
  }

  #restOfLine(): string {
    return this.#text.slice(this.#offset, this.#lineEnd).trimEnd();
  }

  #passOverLine(): Step {
    if (!this.#isLast && this.#lineEnd === this.#text.length) return WAIT;
    const line = this.#restOfLine();
    let mayPass = isSkippable(line);
    if (!mayPass && !this.#hasBegun && this.#before + this.#offset < HEAD_LENGTH && isTitle(line)) {
      mayPass = (this.#lastBrace ??= this.#text.lastIndexOf('{')) >= this.#lineEnd;
      if (!mayPass && !this.#isLast) return WAIT;
    }
    this.#offset = this.#lineEnd;
    if (holdsEntry(line)) throw amongOtherText(line, 'JSON', this.#line);
    if (!mayPass) throw unreadable(`${excerpt(line)} is not a JSON entry. ${NOT_JSON_ADVICE}`, this.#line);
    if (!isPrompt(line)) this.#passedOver ??= { text: excerpt(line), line: this.#line };
    this.settings.context.warn(`Line ${this.#line}: passed over ${excerpt(line)}.`);
    return [];
  }

  #openArray(): Step {
    this.#hasBegun = true;
    this.#array = { line: this.#line, wantsComma: false };
    return this.#advance();
  }

  #inArray(next: string | undefined, array: { line: number; wantsComma: boolean }): Step {
    if (next === undefined) {
      if (!this.#isLast) return WAIT;
      this.#array = this.#pageLine = undefined;
      const advice = 'Was the file cut short? Send all of it.';
      throw unreadable(`The array that opens here has no "]". ${advice}`, array.line);
    }
    if (next === ']') {
      this.#array = undefined;
      return this.#advance();
    }
    if (!array.wantsComma) {
      // Set before parsing, so that it is right even if the entry is refused.
      array.wantsComma = next !== ',';
      const entry = this.#entry();
      if (entry === WAIT) array.wantsComma = false;
      return entry;
    }
    array.wantsComma = false;
    if (next === ',') return this.#advance();
    throw unreadable(`Put a "," or the closing "]" before ${excerpt(this.#restOfLine())}.`, this.#line);
  }

  /** Tells a reply of GET /entries from an entry that has a key named `entries`. */
  #pageOrEntry(): Step {
    const text = this.#text;
    this.#hasBegun = true;
    const array = skip(PAGE_HEAD, text, this.#offset);
    if (array === this.#offset) return this.#entry();
    const end = endOfValue(text, array, this.#isLast);
    const after = text[skipBlanks(text, end)];
    // What is longer than any entry can only be a page.
    if (after === undefined && !this.#isLast && text.length - array <= LONGEST_SOURCE) return WAIT;
    if (after === ',' && skip(PAGE_TAIL, text, end) === end) return this.#entry();
    this.#pageLine = this.#line;
    this.#offset = array;
    this.#peek();
    return this.#openArray();
  }

  #endPage(opened: number): Step {
    const tail = this.#text.slice(this.#offset, skip(PAGE_TAIL, this.#text, this.#offset));
    if (tail === '' && !this.#isLast && !this.#text.includes('}', this.#offset)) return WAIT;
    this.#pageLine = undefined;
    if (tail === '') throw unreadable('The page that opens here has no "}". Send all of it.', opened);
    if (/"hasMore"\s*:\s*true/.test(tail))
      this.settings.context.warn('This page is not the last. Export with limit=all to copy every entry.');
    return this.#advance(tail.length);
  }

  #entry(): Step {
    const value = this.#wholeLine() ?? this.#scanned();
    if (value === WAIT) return WAIT;
    this.#hasEntries = true;
    return readObject(value, this.settings.context, this.#line);
  }

  /** The common case, an entry a line, needs no scan for the entry's end. */
  #wholeLine(): unknown {
    if (this.#triedLine === this.#line || this.#lineEnd - this.#offset > LONGEST_SOURCE) return undefined;
    this.#triedLine = this.#line;
    let line = this.#restOfLine();
    if (line.endsWith(',')) line = line.slice(0, -1);
    if (!line.endsWith('}')) return undefined;
    try {
      const value = parseExact(line);
      this.#offset += line.length;
      return value;
    } catch {
      return undefined;
    }
  }

  #scanned(): unknown {
    const end = endOfValue(this.#text, this.#offset, this.#isLast);
    if (end === Infinity) return WAIT;
    const source = this.#text.slice(this.#offset, end);
    if (source === '') {
      const rest = excerpt(this.#restOfLine());
      this.#advance();
      throw unreadable(`An entry is missing before ${rest}.`, this.#line);
    }
    this.#offset = end;
    if (source.length > LONGEST_SOURCE) refuseUnlessBatch(source, this.#line);
    try {
      return parseExact(source);
    } catch (error) {
      return this.#repairedOrRefused(source, error);
    }
  }

  #repairedOrRefused(source: string, error: unknown): unknown {
    try {
      return parseExact(repaired(source));
    } catch {
      const message = messageOf(error);
      const position = Number(/ at position (\d+)/.exec(message)?.[1] ?? 0);
      const line = this.#line + source.slice(0, position).split('\n').length - 1;
      const reason = message
        .replace(/(?: in JSON)? at position .*|, (?:\.\.\.)?".*/s, '')
        .replace(/\p{Cc}/gu, '?');
      const near = excerpt(source.slice(Math.max(0, position - 40)));
      const advice = 'Correct it: keys and text take straight double quotes, and every bracket must close.';
      throw unreadable(`This is not valid JSON (${reason}) near ${near}. ${advice}`, line);
    }
  }
}

/** Objects, arrays of them and errlogd's own pages, however they are laid out, in the order given. */
export const json: Format = {
  name: 'json',
  recognises: looksLikeJson,
  open: (head, settings) => new JsonReader(head, settings),
};
