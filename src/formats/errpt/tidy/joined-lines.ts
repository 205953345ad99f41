import { excerpt, unreadable } from '../../../entry/status.js';
import * as marks from '../marks.js';
import { DESCRIPTION_WIDTH } from '../parse/summary.js';
import { Layer, type Lines, type Numbered } from './layer.js';

/** Takes one host's lines. */
export interface EntryLines extends Lines {
  /** Whether the next line is whatever an operator typed. */
  readonly isOperatorText: boolean;
  /** The next entry was wrapped at this width. */
  wrappedAt(width: number): void;
}

const DASH = String.raw`[\u2013\u2014-]`;
const LABEL = String.raw`LABEL:\s{0,40}\w{1,64}?`;
const MARK = new RegExp(
  [
    String.raw`(?<rule>(?<!${DASH})${DASH}{20,80}(?=\s{0,40}(?:Standard input )?(?:LABEL:|$)))`,
    String.raw`(?<label>${LABEL}(?=\s{0,40}(?:IDENTIFIER|Date/Time):)|(?<=${DASH}\s{0,40})${LABEL}$)`,
    `(?<header>${marks.HEADER_PATTERN})`,
    marks.ROW_START,
  ].join('|'),
  'g',
);
const EACH_JOIN = new RegExp(marks.JOIN, 'g');
/** A word, or a label that errlogd escaped. */
const PLAIN_LABEL = /^LABEL:\s+(?:\w+$|\\")/;
const OPENS_WITH_LABEL = new RegExp(String.raw`^[\s>|]{0,80}LABEL:|^[^"]*?${DASH}{20}\s{0,40}LABEL:`);
const LABEL_AND_MORE = /LABEL: \w{1,64} (?:IDENTIFIER|Date\/Time)(?::|$)/;
/** `LABEL:`, its value and the next name, with blank lines between them. */
const MOST_HELD = 5;
/** What `tr` or `paste -s` put in place of a line break. */
const SEPARATOR = /[;,|]/;
const SHORTEST_JOIN = 16;
const ROW_GAP = / {3}\d{10} /;
const SHORTEST_HEADER = 50;
/** Signs that a joined row's description includes a caption, a prefix or the start of another row. */
const FOREIGN_TEXT = /[0-9A-F]{8}\s+\d{10}| \| [A-Z]{6}|\[(?:SUCCESS|FAILURE)\]|[=#*-]{3}|\d\d:\d\d:\d\d/;

interface Piece {
  kind: 'rule' | 'label' | 'header' | 'row' | 'text';
  text: string;
}

/** JOIN is slow on a long line, and these are much quicker to rule out. */
function mayHoldJoin(line: string): boolean {
  if (line.length <= SHORTEST_JOIN || line === marks.RULE) return false;
  return line.endsWith('-') || ROW_GAP.test(line) || line.includes('LABEL:') || line.endsWith('DESCRIPTION');
}

/** Cuts a line before each mark of errpt's, and before a prompt at the end of what lies between. */
function* piecesOf(line: string): Generator<Piece> {
  let kind: Piece['kind'] = 'text';
  let start = 0;
  function* upTo(end: number): Generator<Piece> {
    const hasSeparator =
      end < line.length && (kind === 'row' || end === start + 1) && SEPARATOR.test(line.charAt(end - 1));
    const text = line.slice(start, hasSeparator ? end - 1 : end).trim();
    const prompt = start === 0 && kind === 'text' ? text.length : marks.trailingPromptAt(text);
    if (prompt > 0)
      yield {
        kind,
        text: text
          .slice(0, prompt)
          .replace(/ (?:[>|\u2026]|\.{3})$/, '')
          .trimEnd(),
      };
    if (prompt < text.length) yield { kind: 'text', text: text.slice(prompt) };
  }
  for (const { 0: text, index, groups } of line.matchAll(MARK)) {
    yield* upTo(index);
    const whole = (['rule', 'label', 'header'] as const).find((name) => groups?.[name]);
    if (whole) yield { kind: whole, text: whole === 'rule' ? marks.RULE : text };
    kind = whole ? 'text' : 'row';
    start = whole ? index + text.length : index;
  }
  yield* upTo(line.length);
}

/** Whether a row that shares its line has more after it than a description can be. */
function hasForeignText({ text }: Piece, isLast: boolean): boolean {
  const description = text.replace(/^(?:\S+\s+){0,5}/, '');
  return (
    description.length > DESCRIPTION_WIDTH || FOREIGN_TEXT.test(description) || (!isLast && /\w:$/.test(text))
  );
}

function joinedWithOtherText(text: string, line: number): Error {
  return unreadable(
    `Rows were joined or wrapped into one line with other text around them, as in ${excerpt(text)}, so it is unclear where each ends and whose it is. Send them with their line breaks: put "$(errpt)" in quotes.`,
    line,
  );
}

/** Splits lines that were joined: rows, a header, a prompt, a rule, and the start of an entry. */
export class JoinedLines extends Layer<EntryLines> {
  /** From a `LABEL:` that ends its line, until it is clear whether an entry starts there. */
  #held: Numbered[] = [];

  get isIdle(): boolean {
    return this.#held.length === 0;
  }

  get isOperatorText(): boolean {
    return this.next.isOperatorText;
  }

  wrappedAt(width: number): void {
    this.next.wrappedAt(width);
  }

  line(text: string, number: number): void {
    if (this.#held.length > 0) return this.#awaitLabel(text, number);
    const hasLabel = text.includes('LABEL:');
    if (hasLabel && PLAIN_LABEL.test(text)) return this.next.line(text, number);
    if (this.next.isInEntry) {
      const opensMore =
        (hasLabel && OPENS_WITH_LABEL.test(text)) ||
        (text.length > SHORTEST_HEADER && marks.BOUNDARY_LINE.test(text));
      if (!opensMore || this.isOperatorText) return this.#splitJoinedFiles(text, number);
    }
    if (text.endsWith('LABEL:')) this.#held.push({ text, number });
    else if (text.startsWith('LABEL:') && !marks.ENTRY_START.test(text)) this.#splitJoinedFiles(text, number);
    else this.#split(text, number);
  }

  protected override flush(): void {
    const [first, ...others] = this.#held.splice(0);
    if (first) this.#split(first.text, first.number);
    for (const { text, number } of others) this.line(text, number);
    if (this.#held.length > 0) this.flush();
  }

  #awaitLabel(text: string, number: number): void {
    const held = this.#held;
    held.push({ text, number });
    const parts = held
      .map((line, index) => (index === 0 ? line.text : line.text.replace(/^[\s>|]+/, '')))
      .filter(Boolean);
    const end = ['LABEL:', ...parts.slice(1)].join(' ');
    if (end.search(LABEL_AND_MORE) === 0) {
      this.#held = [];
      this.#split(parts.join(' '), held[0]?.number ?? number);
    } else if (held.length >= MOST_HELD || !/^LABEL:(?: \w+)?$/.test(end)) {
      held.pop();
      this.flush();
      this.line(text, number);
    }
  }

  #split(line: string, number: number): void {
    const margin = marks.marginOf(line).slice(0, 80);
    const pieces = line.search(MARK) === -1 ? [] : piecesOf(line.slice(margin.length));
    // Each piece is held until the next is found, since a line with only one piece must be passed on unchanged.
    let last: Piece | undefined;
    let count = 0;
    let hasTitle = false;
    let headers = 0;
    for (const piece of pieces) {
      const isProse =
        last?.kind === 'text' && !marks.COMMAND_LINE.test(last.text) && !/^[>|]+$/.test(last.text);
      if (isProse && count === 1) {
        if (piece.kind === 'row' || (piece.kind === 'rule' && !line.includes('LABEL:')))
          return this.#splitJoinedFiles(line, number);
        hasTitle = true;
      }
      if (piece.kind === 'header') headers++;
      if ((last?.kind === 'row' && hasForeignText(last, false)) || (hasTitle && headers > 1)) {
        return this.refuse(joinedWithOtherText(last?.text ?? '', number));
      }
      if (isProse && piece.kind === 'row' && !this.isInEntry)
        return this.refuse(joinedWithOtherText(line, number));
      if (last) this.next.line(margin + last.text, number);
      last = piece;
      count++;
    }
    if (!last || count === 1) return this.#splitJoinedFiles(line, number);
    if (last.kind === 'row' && hasForeignText(last, true))
      this.refuse(joinedWithOtherText(last.text, number));
    else this.next.line(margin + last.text, number);
  }

  /** Where `cat` joined a file that lacked its final newline to the next. */
  #splitJoinedFiles(text: string, number: number): void {
    if (!mayHoldJoin(text) || !marks.JOIN.test(text)) return this.next.line(text, number);
    let start = 0;
    for (const { index } of text.matchAll(EACH_JOIN)) {
      this.next.line(text.slice(start, index), number);
      start = index;
    }
    this.next.line(text.slice(start), number);
  }
}
