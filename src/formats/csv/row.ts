import type { Draft } from '../../entry/entry.js';
import { specOf, type Kind } from '../../entry/fields.js';
import { excerpt, unreadable } from '../../entry/status.js';
import type { ReadContext } from '../context.js';
import { readObject } from '../json/dialects.js';
import { membersOf, parseExact } from '../json/exact.js';
import type { SpreadsheetDates } from './dates.js';
import { unguarded } from './guard.js';
import type { Column } from './header.js';

const JSON_FIELDS = new Set<Column['field']>(['attributes', 'causes', 'duplicates']);

/** A spreadsheet saves true and false in its own language. */
const TRUE =
  /^(?:yes|wahr|vrai|verdadero|verdadeiro|vero|waar|sant|sand|sann|tosi|prawda|pravda|igaz|истина)$/i;
const FALSE = /^(?:no|falsch|faux|falso|onwaar|falskt?|usann|epätosi|fałsz|nepravda|hamis|ложь)$/i;

/** `1,000` and `1.000` are a thousand in one country and one in the next. */
const ONE_OR_THOUSAND = /^-?\d{1,3}[.,]000$/;
const GROUPED = /^-?\d{1,3}([.,'’\s])\d{3}(?:\1\d{3})*$/;
const SCIENTIFIC = /^\d+(?:[.,]\d+)?E[+-]\d+$/i;
const AS_TEXT = 'To keep them, have the spreadsheet import the column as text.';

function kindOf({ name, field, key }: Column): Kind {
  if (field === undefined) return /^time$/i.test(name) ? 'time' : 'text';
  return key !== undefined || field === 'decoded' ? 'text' : specOf(field).kind;
}

function wholeNumber(text: string, { name }: Column, line: number): string {
  const digits = GROUPED.test(text) ? text.replace(/[^-\d]/g, '') : text.replace(/[.,]0+$/, '');
  if (/^-?\d+$/.test(digits) && !ONE_OR_THOUSAND.test(text)) return digits;
  throw unreadable(`${excerpt(name)} takes a whole number in plain digits, not ${excerpt(text)}.`, line);
}

function json(text: string, { name }: Column, line: number): unknown {
  try {
    return parseExact(text);
  } catch {
    const cause = 'A spreadsheet may have cut it short; otherwise rename the column.';
    throw unreadable(`${excerpt(name)} takes JSON, not ${excerpt(text)}. ${cause}`, line);
  }
}

/** Converts each row under one header to an object, and passes that to the JSON reader. */
export class RowReader {
  /** The indexes of the columns that hold times. */
  readonly #timeColumns: number[];
  /** Whether the file is an errlogd export. Its rows get no defaults, and fields that the log assigns are dropped. */
  readonly #isExport: boolean;
  readonly #takesNode: boolean;

  constructor(
    readonly columns: Column[],
    private readonly dates: SpreadsheetDates,
    private readonly context: ReadContext,
  ) {
    const has = (field: Column['field']): boolean => columns.some((column) => column.field === field);
    const isNumbered = has('sequence') && has('receivedAt');
    this.#isExport = isNumbered || columns.every(({ name, field }) => field !== undefined || name === '');
    this.#takesNode = !(isNumbered && has('node'));
    this.#timeColumns = columns.flatMap((column, index) =>
      kindOf(column) === 'time' && column.field !== 'receivedAt' ? [index] : [],
    );
  }

  timesIn(cells: string[]): string[] {
    return this.#timeColumns.map((index) => cells[index]?.trim() ?? '');
  }

  read(cells: string[], line: number): Draft[] {
    const drafts = [...readObject(this.#objectOf(cells, line), this.context, line)];
    for (const draft of drafts) {
      if (this.#takesNode && this.context.node !== undefined) draft.node ??= this.context.node;
      if (draft.timestamp === undefined && !this.#isExport)
        this.context.warn('Rows with no "timestamp" get the time at which they are stored.');
    }
    return drafts;
  }

  #objectOf(cells: string[], line: number): Map<string, unknown> {
    const object = new Map<string, unknown>();
    const loose: [string, string][] = [];
    for (const [index, column] of this.columns.entries()) {
      const { name, field, key } = column;
      const text = unguarded(cells[index] ?? '');
      if (text === '' || (this.#isExport && field === 'decoded')) continue;
      if (field === 'attributes' && key !== undefined) loose.push([key, text]);
      else if (name === '') loose.push([`column${index + 1}`, text]);
      else if (field !== undefined && this.#hasLostDigits(field, text.trim())) loose.push([field, text]);
      else object.set(key === undefined ? (field ?? name) : name, this.#valueOf(text, column, line));
    }
    if (loose.length > 0) {
      const attributes = new Map(membersOf(object.get('attributes')));
      for (const [name, text] of loose) {
        let free = name;
        while (attributes.has(free) && attributes.get(free) !== text) free += '_2';
        attributes.set(free, text);
      }
      object.set('attributes', attributes);
    }
    // The JSON reader recognises an exported entry by `sequence` and `receivedAt`.
    if (this.#isExport) object.set('sequence', Number(object.get('sequence') ?? 0)).set('receivedAt', '');
    return object;
  }

  #valueOf(text: string, column: Column, line: number): unknown {
    const { field } = column;
    const kind = kindOf(column);
    if (field === 'receivedAt' || (kind === 'text' && field !== 'identifier')) return text;
    const trimmed = text.trim();
    if (trimmed === '') return '';
    if (JSON_FIELDS.has(field)) {
      const value = json(trimmed, column, line);
      if (field !== 'attributes' || membersOf(value)) return value;
      throw unreadable(`${excerpt(column.name)} takes a JSON object, not ${excerpt(trimmed)}.`, line);
    }
    if (field === 'identifier') return this.#withLeadingZeros(trimmed);
    if (kind === 'number') return wholeNumber(trimmed, column, line);
    if (kind === 'time') return this.#time(trimmed, line);
    if (kind === 'boolean' && (TRUE.test(trimmed) || FALSE.test(trimmed))) return TRUE.test(trimmed);
    return trimmed;
  }

  #time(text: string, line: number): string {
    const time = this.dates.toRfc3339(text, line);
    if (/^\d{4}-\d\d-\d\d$/.test(time)) this.context.warn('Dates with no time of day were read as midnight.');
    return time;
  }

  /** A spreadsheet takes 1234E567 for a number, and rounds it. A wrong identifier is worse than none. */
  #hasLostDigits(field: string, text: string): boolean {
    const isLost =
      (field === 'machineId' && SCIENTIFIC.test(text)) ||
      (field === 'identifier' && (SCIENTIFIC.test(text) || /^\d{9,}(?:\.0)?$/.test(text)));
    if (isLost) {
      const outcome = `so their digits are lost. They were kept as attributes.${field}.`;
      this.context.warn(`Values of "${field}" were saved as numbers such as 1.23E+45, ${outcome} ${AS_TEXT}`);
    }
    return isLost;
  }

  #withLeadingZeros(identifier: string): string {
    const digits = /^(\d{1,8})(?:[.,]00?)?$/.exec(identifier)?.[1];
    if (digits === undefined) return identifier;
    if (digits.length < 8)
      this.context.warn(
        'Identifiers that were saved as numbers of under eight digits got their leading zeros back.',
      );
    return digits.padStart(8, '0');
  }
}
