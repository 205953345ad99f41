import type { Cause, Draft, Duplicates } from '../../../entry/entry.js';
import { formatTime } from '../../../entry/rfc3339.js';
import { LogError } from '../../../entry/status.js';
import type { ReadContext } from '../../context.js';
import { readDate } from './date.js';

const CAUSE_HEADINGS = {
  probable: 'Probable Causes',
  user: 'User Causes',
  install: 'Install Causes',
  failure: 'Failure Causes',
} as const;

export const HEADINGS = {
  description: 'Description',
  ...CAUSE_HEADINGS,
  actions: 'Recommended Actions',
  detail: 'Detail Data',
  symptom: 'Symptom Data',
  duplicates: 'Duplicates',
  diagnosis: 'Diagnostic Analysis',
} as const;

export const DUPLICATE_NAMES = {
  count: 'Number of duplicates',
  first: 'Time of first duplicate',
  last: 'Time of last duplicate',
} as const;

type Kind = keyof typeof HEADINGS;

const KIND_BY_HEADING = new Map(
  Object.entries(HEADINGS).map(([kind, heading]) => [heading as string, kind as Kind]),
);

/** How the sections that can follow free text begin. */
const FIRST_LINES: Partial<Record<Kind, RegExp>> = {
  symptom: /^\s*(?:REPORTABLE|SYMPTOM CODE)$/,
  duplicates: /^\s*Number of duplicates/,
  diagnosis: /^\s*Diagnostic Log/,
};

/** How the entry being read was written. */
export interface Style {
  /** Whether blank lines set its sections apart. -A prints none, and a paste may have lost them. */
  isSpaced: boolean;
  isShort: boolean;
  unescape: (line: string) => string;
}

interface Section {
  kind: Kind | 'unknown';
  lines: string[];
}

export function headingOf(line: string): Kind | undefined {
  return line.length > 40 ? undefined : KIND_BY_HEADING.get(line.trim());
}

/** A few capitalised words, as errpt's own headings are. */
export function looksLikeHeading(line: string): boolean {
  return /^[A-Z][a-z]+(?: [A-Z][A-Za-z]+){0,4}$/.test(line);
}

/** Where someone cut lines out. What follows may belong to any section. */
export function isElision(line: string): boolean {
  return /^\s*(?:\.{3,6}|\u2026|[[<(](?:\.{3}|snip)[\]>)])$/.test(line);
}

/** Free text may hold anything, so a heading ends it only where errpt could have printed one. */
function endsFreeText(current: Section, kind: Kind, lines: string[], index: number, style: Style): boolean {
  const followsBlank = lines[index - 1] === '';
  if (kind === 'detail') return current.kind !== 'detail' && (followsBlank || !style.isSpaced);
  const firstLine = FIRST_LINES[kind];
  if (!firstLine || kind === current.kind) return false;
  if (firstLine.test(lines[index + 1] ?? '')) return true;
  return kind !== 'duplicates' && (style.isSpaced ? followsBlank : !style.isShort);
}

function startsUnknown(current: Section, line: string, previous: string | undefined): boolean {
  if (current.kind === 'unknown') return false;
  return isElision(line) || (previous === '' && looksLikeHeading(line) && current.lines.some(Boolean));
}

function splitSections(lines: string[], style: Style): Section[] {
  let current: Section = { kind: 'unknown', lines: [] };
  const sections = [current];
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] ?? '';
    const kind = headingOf(line);
    if (current.kind === 'detail' || current.kind === 'symptom' || current.kind === 'diagnosis') {
      if (kind && endsFreeText(current, kind, lines, index, style))
        sections.push((current = { kind, lines: [] }));
      else current.lines.push(line);
    } else if (kind) {
      sections.push((current = { kind, lines: [] }));
    } else if (startsUnknown(current, line, lines[index - 1])) {
      sections.push((current = { kind: 'unknown', lines: [line] }));
    } else {
      current.lines.push(line);
    }
  }
  return sections;
}

function asText(lines: string[], style: Style): string {
  const kept = lines.slice(lines.findIndex(Boolean), lines.findLastIndex(Boolean) + 1);
  return kept.map(style.unescape).join('\n');
}

export function asItems(lines: string[], style: Style): string[] {
  return lines.filter(Boolean).map((line) => style.unescape(line.trimStart()));
}

const LONGEST_DUPLICATES = 1000;
const DUPLICATES = new RegExp(
  `^${DUPLICATE_NAMES.count}:? (\\d{1,16})(?: ${DUPLICATE_NAMES.first}:? (.{1,60}?))?(?: ${DUPLICATE_NAMES.last}:? (.{1,60}))?$`,
);

function readDuplicates(lines: string[], context: ReadContext): Duplicates | undefined {
  const text = lines.join(' ');
  if (text.length > LONGEST_DUPLICATES) return undefined;
  const [, count, first, last] = DUPLICATES.exec(text.replace(/\s+/g, ' ').trim()) ?? [];
  if (!Number.isSafeInteger(Number(count))) return undefined;
  const duplicates: Duplicates = { count: Number(count) };
  try {
    if (first) duplicates.first = formatTime(readDate(first, context, 0));
    if (last) duplicates.last = formatTime(readDate(last, context, 0));
  } catch (error) {
    if (error instanceof LogError) return undefined;
    throw error;
  }
  return duplicates;
}

function addActions(causes: Cause[], actions: string[]): void {
  const cause = causes.at(-1);
  if (cause?.actions.length === 0) cause.actions = actions;
  else causes.push({ kind: 'failure', text: [], actions });
}

/** Reads everything after an entry's head into the draft. What has no field of its own joins `detail`. */
export function readSections(lines: string[], draft: Draft, style: Style, context: ReadContext): void {
  const causes: Cause[] = [];
  const append = (field: 'description' | 'detail' | 'symptom' | 'diagnosis', section: string[]): void => {
    const text = asText(section, style);
    if (text) draft[field] = draft[field] === undefined ? text : `${draft[field]}\n\n${text}`;
  };
  const keepUnknown = (section: string[]): void => {
    if (!section.some(Boolean)) return;
    context.warn(
      `Line ${draft.line ?? 1}: this entry has text outside the known sections, which was kept in detail.`,
    );
    append('detail', section);
  };
  for (const { kind, lines: section } of splitSections(lines, style)) {
    if (kind === 'unknown') keepUnknown(section);
    else if (kind === 'actions') addActions(causes, asItems(section, style));
    else if (kind === 'duplicates') {
      const duplicates = draft.duplicates ? undefined : readDuplicates(section, context);
      if (duplicates) draft.duplicates = duplicates;
      else keepUnknown([HEADINGS.duplicates, ...section]);
    } else if (kind === 'description' || kind === 'detail' || kind === 'symptom' || kind === 'diagnosis') {
      append(kind, section);
    } else causes.push({ kind, text: asItems(section, style), actions: [] });
  }
  if (causes.length > 0) draft.causes = causes;
  if (draft.diagnosis !== undefined) draft.errdiag = true;
}
