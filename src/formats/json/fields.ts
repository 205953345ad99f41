import {
  CAUSE_KINDS,
  type AssignedField,
  type Cause,
  type Duplicates,
  type Entry,
} from '../../entry/entry.js';
import { parseFacility } from '../../entry/facility.js';
import { ENTRY_FIELDS, specOf, type Kind } from '../../entry/fields.js';
import { LIMITS } from '../../entry/limits.js';
import { formatTime } from '../../entry/rfc3339.js';
import { parseSeverity, SEVERITIES } from '../../entry/severity.js';
import type { ReadContext } from '../context.js';
import { textOf } from './attributes.js';
import { itemsOf, JsonSource, membersOf } from './exact.js';
import { readTime } from './time.js';

/** The fields that a key of the same name sets. */
export type InputField = Exclude<keyof Entry, AssignedField | 'attributes'>;

export interface ValueReader {
  /** The value in canonical form, or undefined if it is not valid for the field. */
  read: (value: unknown, context: ReadContext) => unknown;
  /** A description of the valid values, to finish the sentence "FIELD takes ...". */
  wanted: string;
}

function scalarText(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (value instanceof JsonSource) return /^[-\d]/.test(value.text) ? value.text : undefined;
  const isScalar = typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean';
  return isScalar ? String(value) : undefined;
}

function readLines(value: unknown): string[] | undefined {
  const lines = typeof value === 'string' ? [value] : itemsOf(value);
  return lines?.every((line) => typeof line === 'string') ? lines : undefined;
}

export function readText(value: unknown): string | undefined {
  return scalarText(value) ?? readLines(value)?.join('\n');
}

function readInteger(value: unknown): number | undefined {
  const number =
    typeof value === 'number' ? value : Number(/^-?\d+(?:\.0+)?$/.exec(scalarText(value) ?? '')?.[0]);
  return Number.isSafeInteger(number) ? number + 0 : undefined;
}

function readBoolean(value: unknown): boolean | undefined {
  if (typeof value === 'boolean') return value;
  const text = scalarText(value)?.toLowerCase();
  if (text === 'true' || text === '1') return true;
  return text === 'false' || text === '0' ? false : undefined;
}

/** A reader for a word from some closed set, which may come padded. */
function word(wanted: string, parse: (text: string) => string | undefined): ValueReader {
  return { wanted, read: (value) => parse(scalarText(value)?.trim() ?? '') };
}

function oneOf(values: readonly string[]): ValueReader {
  return word(`one of ${values.join(', ')}`, (text) =>
    values.includes(text) ? text : values.find((value) => value === text.toUpperCase()),
  );
}

function readData(value: unknown): string | undefined {
  if (value instanceof Uint8Array) return textOf(value);
  if (typeof value !== 'string') return undefined;
  const canonical = Buffer.from(value, 'base64').toString('base64');
  if (canonical === value) return value;
  // Node's base64 decoder skips invalid characters. Allow only line breaks, the URL alphabet and missing padding.
  const digits = value
    .replace(/[\r\n]/g, '')
    .replaceAll('-', '+')
    .replaceAll('_', '/');
  return digits.padEnd(canonical.length, '=') === canonical ? canonical : undefined;
}

function readCauseKind(value: unknown): Cause['kind'] | undefined {
  const word = scalarText(value)?.trim().toLowerCase();
  return CAUSE_KINDS.find((name) => name === word);
}

function readCause(value: unknown): Cause | undefined {
  let kind: Cause['kind'] | undefined;
  let text: string[] | undefined;
  let actions: string[] | undefined;
  for (const [key, item] of membersOf(value) ?? []) {
    let read: unknown;
    if (key === 'kind' && !kind) read = kind = readCauseKind(item);
    else if (key === 'text' && !text) read = text = readLines(item ?? []);
    else if (key === 'actions' && !actions) read = actions = readLines(item ?? []);
    if (read === undefined) return undefined;
  }
  return kind && { kind, text: text ?? [], actions: actions ?? [] };
}

function readCauses(value: unknown): Cause[] | undefined {
  const causes = itemsOf(value)?.map(readCause);
  return causes?.every((cause) => cause !== undefined) ? causes : undefined;
}

function readTimeAsText(value: unknown, context: ReadContext): string | undefined {
  const ms = readTime(value, context);
  return ms === undefined ? undefined : formatTime(ms);
}

function readDuplicates(value: unknown, context: ReadContext): Duplicates | undefined {
  let count: number | undefined;
  const times: Omit<Duplicates, 'count'> = {};
  for (const [key, item] of membersOf(value) ?? []) {
    if (key === 'count' && count === undefined) {
      count = readInteger(item) ?? -1;
    } else if ((key !== 'first' && key !== 'last') || key in times) {
      return undefined;
    } else if (item !== null && item !== undefined) {
      times[key] = readTimeAsText(item, context);
      if (times[key] === undefined) return undefined;
    }
  }
  return count !== undefined && count >= 0 ? { count, ...times } : undefined;
}

const BY_KIND: Partial<Record<Kind, ValueReader>> = {
  text: { wanted: 'text', read: readText },
  number: { wanted: 'a whole number below 2^53', read: readInteger },
  boolean: { wanted: 'true or false', read: readBoolean },
  time: { wanted: 'a time such as 2026-03-01T14:30:00Z, or epoch seconds or milliseconds', read: readTime },
  severity: word(`one of ${SEVERITIES.join(', ')}, or 0-7`, parseSeverity),
};

const BY_FIELD: Partial<Record<keyof Entry, ValueReader>> = {
  identifier: word('eight hex digits', (text) => /^(?:0x)?([\da-f]{8})$/i.exec(text)?.[1]?.toUpperCase()),
  facility: word('a name of up to 32 letters, digits, "_", "." or "-"', parseFacility),
  data: { wanted: 'base64', read: readData },
  causes: {
    wanted: `a list of {kind, text, actions}, where kind is one of ${CAUSE_KINDS.join(', ')}`,
    read: readCauses,
  },
  duplicates: { wanted: '{count, first, last}', read: readDuplicates },
  note: {
    wanted: `text of up to ${LIMITS.noteLength} characters`,
    read: (value) => (typeof value === 'string' && value.length <= LIMITS.noteLength ? value : undefined),
  },
};

/** How to read each field, by its name. */
export const FIELD_READERS = new Map<string, ValueReader>();

for (const field of ENTRY_FIELDS) {
  if (field === 'sequence' || field === 'receivedAt') continue;
  const { kind, values, assigned } = specOf(field);
  if (assigned) continue;
  const reader = BY_FIELD[field] ?? (values ? oneOf(values) : BY_KIND[kind]);
  if (reader) FIELD_READERS.set(field, reader);
}

/** Fields that the service assigns but a copied entry keeps. The receiving log assigns the others again. */
export const COPIED_READERS = new Map<string, ValueReader>([
  ['acknowledgedBy', { wanted: 'text', read: readText }],
  ['acknowledgedAt', { wanted: 'a time such as 2026-03-01T14:30:00Z', read: readTimeAsText }],
]);

export const ASSIGNED_AGAIN = new Set<string>([
  'sequence',
  'receivedAt',
  ...ENTRY_FIELDS.filter((field) => specOf(field).assigned && !COPIED_READERS.has(field)),
]);
