import { CsvError, parse } from 'csv-parse/sync';
import { unreadable } from '../../entry/status.js';
import { refuseIfEndless } from '../text/pieces.js';

/** How a file separates its cells. */
export interface Punctuation {
  separator: string;
  /** Whether blanks around cells are padding to trim, and not part of the value. */
  isPadded: boolean;
}

/** The separator of a one-column file: a newline never splits a row, so each row is one cell. */
export const NO_SEPARATOR = '\n';

/** The text of one row, which spans lines where a quoted cell does. */
export interface CsvRecord {
  text: string;
  line: number;
  /** False if the input stopped before the row's line end. */
  isEnded: boolean;
}

export const QUOTING =
  'Put a cell that holds a separator, a quote or a line break in quotes, and double its own quotes.';

export function cellsOf(text: string, { separator, isPadded }: Punctuation, line?: number): string[] {
  if (!text.includes('"')) return text.split(separator).map((cell) => (isPadded ? cell.trim() : cell));
  try {
    // Stray quotes are tolerated only within one line. Across lines, one could merge several rows.
    const options = { delimiter: separator, record_delimiter: '\r', relax_quotes: !/[\r\n]/.test(text) };
    return parse(text, { ...options, trim: isPadded })[0] ?? [];
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const fault = error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'is never closed' : 'is out of place';
    throw unreadable(`A quote in this row ${fault}. ${QUOTING}`, line);
  }
}

/** Splits text that arrives in arbitrary pieces into rows. csv-parse can do that only asynchronously. */
export class RecordSplitter {
  /** Set once the header is read, between two records. Until then, each line is a record. */
  punctuation: Punctuation | undefined;
  /** `opening` is where a quote starts quoted text: at a cell's start, and after the first of a doubled quote. */
  #place: 'opening' | 'plain' | 'quoted' = 'opening';
  #held = '';
  #firstLine = 1;
  #line = 1;
  #previous = '';

  *push(text: string, isLast: boolean): Generator<CsvRecord> {
    refuseIfEndless(this.#held.length, this.#firstLine);
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      const character = text.charAt(at);
      const endsCrlf = character === '\n' && this.#previous === '\r';
      this.#previous = character;
      if (character !== '\n' && character !== '\r') {
        this.#pass(character);
        continue;
      }
      if (!endsCrlf) this.#line++;
      if (this.#place === 'quoted') continue;
      if (!endsCrlf) yield this.#take(text.slice(start, at), true);
      start = at + 1;
    }
    this.#held += text.slice(start);
    if (isLast && this.#held !== '') yield this.#take('', false);
  }

  #pass(character: string): void {
    if (!this.punctuation) return;
    if (this.#place === 'quoted') {
      if (character === '"') this.#place = 'opening';
    } else if (character === this.punctuation.separator) {
      this.#place = 'opening';
    } else if (this.#place === 'opening' && !(this.punctuation.isPadded && /\s/.test(character))) {
      this.#place = character === '"' ? 'quoted' : 'plain';
    }
  }

  #take(rest: string, isEnded: boolean): CsvRecord {
    const record = { text: this.#held + rest, line: this.#firstLine, isEnded };
    [this.#held, this.#firstLine, this.#place] = ['', this.#line, 'opening'];
    return record;
  }
}
