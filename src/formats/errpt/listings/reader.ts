import { excerpt } from '../../../entry/status.js';
import type { ReadContext } from '../../context.js';
import type { SplitSink } from '../split/splitter.js';
import { readDetail, type Block, type DetailEntry } from '../parse/detail.js';
import type { InputCounts } from './counts.js';
import type { Caption } from '../hosts/names.js';
import type { Titles } from '../hosts/titles.js';
import { BANNER_LINE, COMMAND_LINE, isPrompt, SESSION_LINE } from '../marks.js';
import { refuseBuriedRow, refuseTranslated, refuseUnreadable } from '../refusals.js';
import { isElision } from '../parse/sections.js';
import { DESCRIPTION_WIDTH, readRow, RESOURCE_WIDTH, type SummaryRow } from '../parse/summary.js';
import { mayContinueRow, wrapped } from '../parse/wrapping.js';

/**
 * Receives one host's entries in input order. A listing is the output of one errpt command: rows or details, never
 * both.
 */
export interface ListingSink {
  begin(line: number, caption: Caption | undefined, hasRows: boolean): void;
  row(row: SummaryRow): void;
  detail(entry: DetailEntry, lastLine: number | undefined): void;
}

const TERMINAL_WIDTH = 80;

/** A row that is copied for several hosts counts against the entry limit once per this many characters. */
const ROW_CHARACTERS = 128;

/** Parses the pieces from one host and groups them into listings. */
export class ListingReader implements SplitSink {
  /** The kind of entries in the open listing, if there is one. */
  kind: 'rows' | 'details' | undefined;
  /** The hosts that the listing's caption names. */
  #hosts = 1;
  /** The last row waits, since the next line may be the rest of it. */
  #waiting: SummaryRow | undefined;
  #lastRow: SummaryRow | undefined;
  #lastText = '';
  #lastLine = 0;
  /** The longest line of the listing. Unknown, and so 0, once rows have shared a line. */
  #widest = 0;
  #passedOver: { first: number; last: number; opening: string; latest: string } | undefined;

  constructor(
    private readonly context: ReadContext,
    private readonly counts: InputCounts,
    private readonly sink: ListingSink,
    private readonly titles: Titles,
  ) {}

  detail(block: Block): void {
    this.flushRow();
    const entry = readDetail(block, this.context);
    this.begin('details', entry.draft.line ?? 1);
    this.counts.countEntries(1);
    this.sink.detail(entry, block.numbers[block.lines.length - 1]);
  }

  row(text: string, line: number): void {
    this.flushRow();
    const row = readRow(text, this.context, line);
    if (!row) return;
    refuseBuriedRow(row.draft.description ?? '', line);
    this.begin('rows', line);
    this.counts.countEntries(this.#hosts > 1 ? this.#hosts * Math.ceil(text.length / ROW_CHARACTERS) : 1);
    this.#waiting = this.#lastRow = row;
    this.#widest = line === this.#lastLine ? 0 : Math.max(this.#widest, text.length);
    this.#lastText = text;
    this.#lastLine = line;
  }

  header(text: string, line: number): void {
    this.counts.isErrpt = true;
    this.endListing();
    this.#widest = text.length;
    this.#lastLine = line;
    this.flush();
  }

  other(text: string, line: number): void {
    if (this.kind === 'rows' && line === this.#lastLine + 1 && this.#continuesRow(text)) return;
    this.flushRow();
    this.counts.countPassedOver(line);
    if (this.#passedOver) refuseTranslated(this.#passedOver.latest, text, this.#passedOver.last);
    refuseUnreadable(text, this.#passedOver?.latest ?? '', line);
    const isCommand = COMMAND_LINE.test(text);
    this.counts.isErrpt ||= isCommand;
    // A stray line does not end a summary: identical rows on both sides of a false split would be stored only once.
    const endsSummary =
      this.titles.read(text) || isCommand || SESSION_LINE.test(text) || BANNER_LINE.test(text);
    if (endsSummary || (this.kind === 'details' && !isElision(text))) this.endListing();
    this.#passedOver ??= { first: line, last: line, opening: text, latest: text };
    this.#passedOver.last = line;
    this.#passedOver.latest = text;
  }

  /** Ends the listing. */
  endListing(): void {
    this.flushRow();
    this.kind = undefined;
    this.#widest = 0;
  }

  /** Passes on the last row, which was held in case the next line continued it. */
  flushRow(): void {
    const row = this.#waiting;
    this.#waiting = undefined;
    if (row) this.sink.row(row);
  }

  /** Reports the lines passed over since the last entry. */
  flush(): void {
    if (!this.#passedOver) return;
    const { first, last, opening } = this.#passedOver;
    const where = first === last ? `Line ${first} was` : `Lines ${first} to ${last} were`;
    this.context.warn(`${where} passed over: ${excerpt(opening.trim())}`);
    this.#passedOver = undefined;
  }

  /** Begins a listing, unless one of this kind is open. */
  begin(kind: 'rows' | 'details', line: number): void {
    this.flush();
    if (this.kind === kind) return;
    this.kind = kind;
    const caption = this.titles.take();
    this.#hosts = caption?.hosts.length ?? 1;
    this.sink.begin(line, caption, kind === 'rows');
  }

  /** A full row is 81 characters, so an 80-column terminal puts its last on a line of its own. */
  #continuesRow(text: string): boolean {
    const start = this.#lastText;
    if (this.#waiting && start.length === TERMINAL_WIDTH && /^[^#$>]$/.test(text)) {
      this.#waiting = readRow(start + text, this.context, this.#lastLine);
      return true;
    }
    if (isPrompt(text) || SESSION_LINE.test(text) || BANNER_LINE.test(text) || isElision(text)) return false;
    if (this.titles.isRepeatedIn(text) || /^[0-9A-F]{8}\s+\d/.test(text)) return false;
    const { description = '' } = this.#lastRow?.draft ?? {};
    const room = description
      ? DESCRIPTION_WIDTH - description.length
      : RESOURCE_WIDTH + 1 + DESCRIPTION_WIDTH;
    if (!mayContinueRow(start, description, text, this.#widest, room)) return false;
    this.#waiting = undefined;
    throw wrapped(this.#lastLine);
  }
}
