import type { Draft } from '../../../entry/entry.js';
import { parseFacility } from '../../../entry/facility.js';
import { SEVERITIES } from '../../../entry/severity.js';

/*
 * errlogd's additions to errpt's layout, so that any entry can be read back without loss: a final section for
 * fields that errpt lacks, and, only in entries with that section, lines escaped as \"JSON strings".
 */

export const EXTRAS_HEADING = 'errlogd Fields';
export const ESCAPE_MARK = '\\"';

export type Extras = Omit<Draft, 'errdiag'> & {
  sequence?: number;
  milliseconds?: number;
  /** Null cancels the flag that a Diagnostic Analysis section implies. */
  errdiag?: boolean | null;
};

const isText = (value: unknown): value is string => typeof value === 'string';
const isBoolean = (value: unknown): boolean => typeof value === 'boolean';
const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function isTime(value: unknown): boolean {
  return isText(value) && value.length === 24 && new Date(value).toJSON() === value;
}

function isDuplicates(value: unknown): boolean {
  if (!isRecord(value)) return false;
  const { count, ...times } = value;
  const isKnown = ([name, time]: [string, unknown]): boolean => /^(?:first|last)$/.test(name) && isTime(time);
  return Number.isSafeInteger(count) && Object.entries(times).every(isKnown);
}

const CHECKS = new Map<string, (value: unknown) => boolean>(
  Object.entries({
    sequence: Number.isSafeInteger,
    milliseconds: (value) => typeof value === 'number' && /^\d{1,3}$/.test(String(value)),
    severity: (value) => SEVERITIES.some((severity) => severity === value),
    facility: (value) => isText(value) && parseFacility(value) === value,
    connection: isText,
    vpdUser: isText,
    data: (value) => isText(value) && /^[\w+/-]*={0,2}$/.test(value),
    duplicates: isDuplicates,
    err64: isBoolean,
    errdiag: (value) => value === null || isBoolean(value),
    eventId: Number.isSafeInteger,
    uid: Number.isSafeInteger,
    gid: Number.isSafeInteger,
    pid: Number.isSafeInteger,
    pgrp: Number.isSafeInteger,
    attributes: (value) => isRecord(value) && Object.values(value).every(isText),
    causes: (value) => Array.isArray(value) && value.length === 0,
    acknowledged: isBoolean,
    note: isText,
  } satisfies { [Name in keyof Extras]: (value: unknown) => boolean }),
);

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** JSON with control characters, and anything else that the reader would remove, escaped. */
function safeJson(value: unknown): string {
  return JSON.stringify(value).replace(
    /[\p{Cc}\u00a0\u2000-\u200b\u2028\u2029\u202f\u2060\ufeff]| (?= {2}\d{10} )/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function escapeLine(text: string): string {
  return `\\${safeJson(text)}`;
}

export function unescapeLine(line: string): string {
  const text = line.startsWith(ESCAPE_MARK) ? parseJson(line.slice(1)) : undefined;
  return isText(text) ? text : line;
}

export function formatExtras(extras: Extras): string {
  const lines = Object.entries(extras).map(([name, value]) => `${name}: ${safeJson(value)}\n`);
  return `\n${EXTRAS_HEADING}\n${lines.join('')}`;
}

/** Reads the lines under the heading. Undefined if any is not a valid field: the section is then ordinary text. */
export function readExtras(lines: string[]): Extras | undefined {
  const extras: Record<string, unknown> = {};
  for (const line of lines) {
    if (line === '') continue;
    const colon = line.indexOf(':');
    const name = line.slice(0, colon).trim();
    const value = parseJson(line.slice(colon + 1));
    if (!CHECKS.get(name)?.(value)) return undefined;
    extras[name] = value;
  }
  return 'sequence' in extras ? extras : undefined;
}
