import type { Draft } from '../../entry/entry.js';
import { excerpt, unreadable } from '../../entry/status.js';
import { holdsEntry } from '../errpt/marks.js';
import { amongOtherText } from '../errpt/refusals.js';
import type { Format, FormatReader, ReadSettings } from '../format.js';
import { SpreadsheetDates } from './dates.js';
import {
  columnNamed,
  FENCE,
  findHeader,
  isEmptyLine,
  readHeader,
  SEPARATOR_LINE,
  type Column,
} from './header.js';
import { cellsOf, QUOTING, RecordSplitter, type CsvRecord, type Punctuation } from './records.js';
import { RowReader } from './row.js';

/** How much text is buffered while waiting for a date that settles the order of day and month. */
const WAITING_CHARACTERS = 8 * 1024 * 1024;
/** The approximate memory of a buffered row, apart from its text. */
const ROW_OVERHEAD = 64;

interface Row {
  reader: RowReader;
  cells: string[];
  line: number;
}

function isFilled(cell: string): boolean {
  return cell.trim() !== '';
}

function refuseRepeats(columns: Column[], line: number): void {
  const seen = new Set<string>();
  for (const { name, field, key } of columns) {
    const meaning = `${field ?? name}.${key ?? ''}`;
    if (name !== '' && seen.has(meaning))
      throw unreadable(`The header has the column ${excerpt(name)} twice. Remove or rename one.`, line);
    seen.add(meaning);
  }
}

/** The header of the next file, where several were joined. */
function headerAmongRows(cells: string[], { columns }: RowReader): Column[] | undefined {
  if (cells.length < 2) return undefined;
  if (cells.length === columns.length && cells.every((cell, index) => cell.trim() === columns[index]?.name))
    return columns;
  const isOurName = (cell: string): boolean => columnNamed(cell).field === cell.trim();
  return cells.length > 2 && cells.every(isOurName) ? cells.map(columnNamed) : undefined;
}

class CsvReader implements FormatReader {
  readonly #splitter = new RecordSplitter();
  readonly #dates = new SpreadsheetDates();
  /** The header's line number. It is the first line unless a later one is clearly the header. */
  readonly #headerLine: number;
  #declaredSeparator: string | undefined;
  #reader: RowReader | undefined;
  #hasRows = false;
  /** The first row with an ambiguous date and all rows after it, buffered to keep them in order. */
  readonly #waiting: Row[] = [];
  #waitingCharacters = 0;

  constructor(
    head: string,
    private readonly settings: ReadSettings,
  ) {
    this.#headerLine = findHeader(head) ?? 0;
  }

  *push(text: string, isLast: boolean): Generator<Draft> {
    for (const record of this.#splitter.push(text, isLast)) {
      const [reader, { punctuation }] = [this.#reader, this.#splitter];
      if (!reader || !punctuation) this.#readOpening(record);
      else if (this.#attempt(() => this.#queue(record, reader, punctuation))) yield* this.#release();
    }
    if (!isLast) return;
    yield* this.#release();
    if (!this.#hasRows) this.settings.context.warn('The CSV has no rows under its header.');
  }

  #attempt<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      this.settings.refuse(error);
      return undefined;
    }
  }

  #readOpening({ text, line }: CsvRecord): void {
    const separator = SEPARATOR_LINE.exec(text)?.[1];
    this.#declaredSeparator ??= separator;
    if (separator !== undefined || isEmptyLine(text)) return;
    if (line < this.#headerLine && holdsEntry(text))
      return this.settings.refuse(amongOtherText(text, 'CSV', line));
    if (line < this.#headerLine)
      return this.settings.context.warn(
        `Line ${line}: ${excerpt(text)} is above the header, and was passed over.`,
      );
    const header = readHeader(text, this.#declaredSeparator);
    if (!header) {
      const advice = 'Start with a line of field names, such as timestamp,node,severity,description.';
      throw unreadable(`${excerpt(text)} names no column that errlogd knows. ${advice}`, line);
    }
    this.#splitter.punctuation = header;
    this.#useColumns(header.columns, line);
  }

  #useColumns(columns: Column[], line: number): void {
    refuseRepeats(columns, line);
    this.#reader = new RowReader(columns, this.#dates, this.settings.context);
  }

  /** Returns whether the waiting rows are to be read now. */
  #queue(record: CsvRecord, reader: RowReader, punctuation: Punctuation): boolean {
    const { text, line } = record;
    const cells = cellsOf(text, punctuation, line);
    if (!cells.some(isFilled) || (reader.columns.length > 1 && FENCE.test(text))) return false;
    const columns = headerAmongRows(cells, reader);
    if (columns) {
      if (columns !== reader.columns) this.#useColumns(columns, line);
      return false;
    }
    this.#hasRows = true;
    this.#checkWidth(cells, reader.columns, record);
    const hasLearnt = reader.timesIn(cells).filter((time) => this.#dates.learn(time, line)).length > 0;
    this.#waiting.push({ reader, cells, line });
    this.#waitingCharacters += text.length + ROW_OVERHEAD;
    if (this.settings.isLive || this.#waitingCharacters > WAITING_CHARACTERS) return true;
    return (hasLearnt || this.#waiting.length === 1) && !this.#waiting.some((row) => this.#isAmbiguous(row));
  }

  #isAmbiguous({ reader, cells }: Row): boolean {
    return reader.timesIn(cells).some((time) => this.#dates.isAmbiguous(time));
  }

  /** Some spreadsheets leave out a row's last cells if they are empty. Any other difference shifts values. */
  #checkWidth(cells: string[], columns: Column[], { line, isEnded }: CsvRecord): void {
    if (cells.length >= columns.length && !cells.slice(columns.length).some(isFilled)) return;
    const counts = `The header has ${columns.length} cells, and this row ${cells.length}.`;
    if (cells.length > columns.length) throw unreadable(`${counts} ${QUOTING}`, line);
    if (!isEnded) throw unreadable(`${counts} The text seems to be cut off.`, line);
    const description = columns.findIndex(({ field }) => field === 'description');
    if (cells.length === 1 || description === -1 || cells.length <= description)
      throw unreadable(`${counts} ${QUOTING}`, line);
    this.settings.context.warn(
      'Some rows have fewer cells than the header. Their last columns were taken as empty.',
    );
  }

  *#release(): Generator<Draft> {
    this.#waitingCharacters = 0;
    for (const { reader, cells, line } of this.#waiting.splice(0))
      yield* this.#attempt(() => reader.read(cells, line)) ?? [];
  }
}

/** Whether the text starts with a CSV header. Only the header counts, since cells can quote any other format. */
export function opensAsCsv(head: string): boolean {
  return findHeader(head, 1) !== undefined;
}

/** errlogd's own export, also as a spreadsheet saved it again, and any table with such column names. */
export const csv: Format = {
  name: 'csv',
  recognises: (head) => findHeader(head) !== undefined,
  open: (head, settings) => new CsvReader(head, settings),
};
