import { LIMITS } from '../../../entry/limits.js';
import type { Block } from '../parse/detail.js';
import { isBesideTitle } from '../hosts/titles.js';
import * as marks from '../marks.js';
import { refuseTranslated, tooLong } from '../refusals.js';
import { isOperatorCaption, ownLength, type Next } from './entry-end.js';

/** Receives the pieces of a text, in order. */
export interface SplitSink {
  detail(block: Block): void;
  row(text: string, line: number): void;
  header(text: string, line: number): void;
  /** Any other line that is neither blank nor a rule. */
  other(text: string, line: number): void;
}

/** An entry that errlogd exports is longer than its JSON where its text is escaped. */
const BLOCK_CHARACTERS = 8 * LIMITS.entryBytes;

function withoutMargin(line: string, margin: string): string {
  let shared = 0;
  while (shared < margin.length && line[shared] === margin[shared]) shared++;
  return line.slice(shared);
}

function isBlank(line: string): boolean {
  return line === '' || /^[\s>|]+$/.test(line);
}

/**
 * Finds where entries begin and end in clean lines, pushed one at a time. A detail entry has no end mark,
 * so it is sent when the next thing begins, or on `end()`.
 */
export class EntrySplitter {
  readonly #sink: SplitSink;
  /** The open entry, with its margin still on. */
  #block: Block | undefined;
  #margin = '';
  #characters = 0;
  /** A line that starts an entry if the next one agrees. */
  #held: { text: string; line: number } | undefined;
  /** Blank lines are only counted until text follows them. */
  #blanks = 0;
  #hasBarePrompts = false;
  #title: string | undefined;
  #banner: string | undefined;

  /** The width at which the next entry was wrapped. */
  nextWidth: number | undefined;

  constructor(sink: SplitSink) {
    this.#sink = sink;
  }

  get isInEntry(): boolean {
    return this.#block !== undefined || this.#held !== undefined;
  }

  get isOperatorText(): boolean {
    return this.#blanks === 0 && isOperatorCaption(this.#block?.lines.at(-1));
  }

  push(text: string, line: number): void {
    if (this.#block && !this.#held ? withoutMargin(text, this.#margin) === '' : isBlank(text)) {
      this.#blanks++;
      return;
    }
    if (this.#held && this.#resolveHeld(text, line)) return;
    if (!marks.BOUNDARY_LINE.test(text) || this.isOperatorText) this.#pushPlain(text, line);
    else if (marks.ROW_LINE.test(text)) {
      this.#close('listing');
      this.#sink.row(text, line);
    } else if (marks.HEADER_LINE.test(text)) {
      this.#close('header');
      this.#sink.header(text, line);
    } else {
      this.#flushBlanks(line);
      this.#held = { text, line };
    }
  }

  /** Sends what is still open. More lines may be pushed afterwards. */
  end(): void {
    if (this.#held) this.#resolveHeld('', this.#held.line);
    this.#close('listing');
  }

  /** The open entry as it would be if the text ended here. It stays open. */
  peek(): Block | undefined {
    return this.#block && this.#ownPart(this.#block, 'listing');
  }

  /** Decides whether the held line starts an entry. Returns whether `next` was consumed as that entry's second line. */
  #resolveHeld(next: string, nextLine: number): boolean {
    const { text, line } = this.#held ?? { text: '', line: 0 };
    this.#held = undefined;
    const isLabel = marks.LABEL_LINE.test(text);
    const isConfirmed = marks.DATE_LINE.test(next) || (isLabel && marks.IDENTIFIER_LINE.test(next));
    const followsRule = marks.RULE_LINE.test(this.#block?.lines.findLast(Boolean) ?? '');
    if (!isConfirmed && (followsRule || !this.#block)) refuseTranslated(text, next, line);
    const blanks = this.#blanks;
    this.#blanks = 0;
    if (isConfirmed || (isLabel && followsRule)) {
      this.#close('entry');
      // Trimming a paste takes the indentation off its first line only.
      this.#margin = marks.marginOf(isConfirmed ? next : text);
      this.#block = { lines: [text], numbers: [line], width: this.nextWidth };
      this.nextWidth = undefined;
      this.#characters = text.length;
    } else this.#pushPlain(text, line);
    this.#blanks = blanks;
    if (isConfirmed) this.#pushPlain(next, nextLine);
    return isConfirmed;
  }

  #pushPlain(text: string, line: number): void {
    if (this.#block && text.includes('err') && marks.COMMAND_LINE.test(text) && !this.isOperatorText) {
      this.#hasBarePrompts ||= marks.BARE_PROMPT_LINE.test(text);
      this.#close('listing');
    }
    if (this.#block) this.#characters += text.length;
    this.#flushBlanks(line);
    if (this.#block) {
      this.#block.lines.push(text);
      this.#block.numbers.push(line);
    } else this.#pushOutside(text, line);
  }

  #pushOutside(text: string, line: number): void {
    if (isBlank(text) || marks.DASHES_LINE.test(text)) return;
    this.#hasBarePrompts ||= marks.BARE_PROMPT_LINE.test(text) && marks.COMMAND_LINE.test(text);
    if (!isBesideTitle(text)) this.#title = text;
    if (marks.BANNER_LINE.test(text)) this.#banner = text;
    this.#sink.other(text, line);
  }

  #flushBlanks(line: number): void {
    const block = this.#block;
    if (
      block &&
      (block.lines.length + this.#blanks > LIMITS.entryBytes || this.#characters > BLOCK_CHARACTERS)
    ) {
      throw tooLong(block.numbers[0]);
    }
    for (; block && this.#blanks > 0; this.#blanks--) {
      block.lines.push('');
      block.numbers.push(line - this.#blanks);
    }
    this.#blanks = 0;
  }

  #close(next: Next): void {
    const block = this.#block;
    if (!block) return;
    this.#block = undefined;
    const { lines, numbers } = block;
    for (let index = 1; index < lines.length - 2; index++) {
      if (lines[index]?.endsWith('-') && marks.RULE_LINE.test(lines[index] ?? '')) {
        refuseTranslated(lines[index + 1] ?? '', lines[index + 2] ?? '', numbers[index + 1] ?? 1);
      }
    }
    const own = this.#ownPart(block, next);
    const { length } = own.lines;
    this.#sink.detail(own);
    lines.slice(length).forEach((text, index) => this.#pushOutside(text, numbers[length + index] ?? 1));
  }

  #ownPart({ lines, numbers, width }: Block, next: Next): Block {
    const margin = this.#margin;
    const around = { margin, title: this.#title, banner: this.#banner, hasBarePrompts: this.#hasBarePrompts };
    const own = lines.slice(0, ownLength(lines, next, around));
    return { lines: margin ? own.map((text) => withoutMargin(text, margin)) : own, numbers, width };
  }
}
