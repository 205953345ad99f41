import { TYPES, type Cause, type Draft, type EntryClass, type EntryType } from '../../entry/entry.js';
import type { ReadContext } from '../context.js';
import { countLines } from '../text/pieces.js';
import { UTC } from '../time/zone.js';
import { PRINTED_DATE, readPrintedDate } from './date.js';
import { detailEntryOf, type DetailEntry } from './detail.js';
import { HEAD_NAMES } from './head-names.js';
import { RULE } from './marks.js';
import { countVerbatimLines, plainLines } from './plain.js';
import { remembering } from './remembering.js';
import { asItems, asText, CAUSE_HEADINGS, headingOf, HEADINGS, isElision, readSections } from './sections.js';
import type { Style } from './sections.js';

/*
 * A short cut for entries that stand exactly as `errpt -a` printed them, which is how a shipper sends them. It
 * takes an entry only if no line of it could mean anything to the layers, the splitter or readDetail. Any other
 * is left to those, and a property test holds the two ways to the same drafts, warnings and refusals.
 */

const GAP = '[ \\t]{1,40}';
const END = '[ \\t]*\\n';

const named = (name: string, value: string): string => `${name}:${GAP}(${value})${END}`;
/** One word or none. It is too short to hold a rule. */
const optional = (name: string): string => `(?:${name}:(?:${GAP}([\\w./-]{1,74}))?${END})?`;

const FIRST_LINES = named(HEAD_NAMES.label, '\\w{1,64}') + named(HEAD_NAMES.identifier, '[0-9A-F]{8}');

/** The lines that settle that an entry starts. */
const OPENING = `\\n${RULE}\\n(${FIRST_LINES})`;

const ANY_OPENING = new RegExp(OPENING, 'g');
const NEXT_OPENING = new RegExp(OPENING, 'y');
const HEAD = new RegExp(
  [
    FIRST_LINES + END,
    named(HEAD_NAMES.timestamp, PRINTED_DATE),
    named(HEAD_NAMES.sourceSequence, '\\d{1,15}'),
    optional(HEAD_NAMES.machineId),
    optional(HEAD_NAMES.node),
    named(HEAD_NAMES.class, '[HSOU]'),
    named(HEAD_NAMES.type, TYPES.join('|')),
    optional(HEAD_NAMES.wpar),
    optional(HEAD_NAMES.resource),
    optional(HEAD_NAMES.resourceClass),
    optional(HEAD_NAMES.resourceType),
    optional(HEAD_NAMES.location),
    `(?:${HEAD_NAMES.vpd}:${END}((?:(?:[ \\t][^\\n]{0,200})?\\n){0,100})|(?:${END}){1,4})(?=${HEADINGS.description}\\n)`,
  ].join(''),
  'y',
);
const HEAD_LINES_ABOVE_DATE = 3;

const RULE_BELOW = `\n${RULE}\n`;
const DETAIL_BELOW = `\n${HEADINGS.detail}\n`;
/** AIX caps an entry at a few KiB. */
const LONGEST_ENTRY = 32 * 1024;

const STYLE: Style = { isSpaced: true, isShort: false, unescape: (line) => line };
/** A template has no dates, and one that calls for a warning is not taken. */
const SILENT: ReadContext = {
  node: undefined,
  zone: UTC,
  zoneIsExplicit: true,
  now: 0,
  warn: () => undefined,
};
const TEMPLATE_HEADINGS = new Set<string>(['description', 'actions', ...Object.keys(CAUSE_HEADINGS)]);

/** The sections above Detail Data, which come from AIX's template. Its drafts share `causes`. */
interface Template {
  lines: string[];
  description: string;
  causes: Cause[] | undefined;
}

const readVpd = remembering((text): string | null => {
  const lines = plainLines(text);
  if (!lines || lines.some((line) => line.includes(':') || headingOf(line) || isElision(line))) return null;
  return asItems(lines, STYLE).join('\n');
});

const readTemplate = remembering((text): Template | null => {
  const lines = plainLines(text);
  if (!lines?.every((line) => TEMPLATE_HEADINGS.has(headingOf(line) ?? 'description'))) return null;
  const draft: Draft = {};
  readSections(lines, draft, STYLE, SILENT);
  const { description, causes, detail } = draft;
  return description === undefined || detail !== undefined ? null : { lines, description, causes };
});

/** The `LABEL:` and `IDENTIFIER:` lines under the next rule, and where they end. */
export function openingAfter(text: string, start: number): { firstLines: string; end: number } | undefined {
  ANY_OPENING.lastIndex = start;
  const firstLines = ANY_OPENING.exec(text)?.[1];
  return firstLines === undefined ? undefined : { firstLines, end: ANY_OPENING.lastIndex };
}

/** An entry that the short cut takes. */
export interface Printed {
  /** Where the `LABEL:` of the entry after it is, and how many lines further down. */
  next: number;
  lineCount: number;
  characters: number;
  head: RegExpExecArray;
  vpd: string;
  template: Template;
  /** What is under the heading of Detail Data: its lines, or its text if that needs no reading. */
  data: string[] | string;
}

/** The entry whose `LABEL:` is at `start`, if it is as printed and another surely follows it. */
export function printedAt(all: string, start: number): Printed | undefined {
  const end = all.indexOf(RULE_BELOW, start);
  NEXT_OPENING.lastIndex = end;
  if (end === -1 || end - start > LONGEST_ENTRY || !NEXT_OPENING.test(all)) return undefined;
  const text = all.slice(start, end);
  HEAD.lastIndex = 0;
  const head = HEAD.exec(text);
  if (!head) return undefined;
  const detailAt = text.indexOf(DETAIL_BELOW, head[0].length);
  const template = readTemplate(text.slice(head[0].length, detailAt === -1 ? undefined : detailAt));
  const vpd = head[14] ? readVpd(head[14]) : '';
  if (!template || vpd === null) return undefined;
  const dataAt = detailAt + DETAIL_BELOW.length;
  const verbatimLines = detailAt === -1 ? 0 : countVerbatimLines(all, start + dataAt, end);
  const dataText = detailAt === -1 ? '' : text.slice(dataAt);
  const data = verbatimLines === undefined ? plainLines(dataText) : dataText;
  if (data === undefined) return undefined;
  const dataLines = Number(detailAt !== -1) + (verbatimLines ?? data.length);
  const lineCount = countLines(head[0]) + template.lines.length + dataLines + 1;
  return { next: end + RULE_BELOW.length, lineCount, characters: text.length, head, vpd, template, data };
}

/** Sets the fields in the order in which readDetail does, since `errlogd import` knows a draft by its JSON. */
export function readPrinted(printed: Printed, context: ReadContext, line: number): DetailEntry {
  const { characters, head, vpd, template, data } = printed;
  const draft: Draft = {
    line,
    label: head[1],
    identifier: head[2],
    timestamp: readPrintedDate(head[3] ?? '', context, line + HEAD_LINES_ABOVE_DATE),
    sourceSequence: Number(head[4]),
  };
  if (head[5]) draft.machineId = head[5];
  if (head[6]) draft.node = head[6];
  draft.class = head[7] as EntryClass;
  draft.type = head[8] as EntryType;
  if (head[9]) draft.wpar = head[9];
  if (head[10]) draft.resource = head[10];
  if (head[11]) draft.resourceClass = head[11];
  if (head[12]) draft.resourceType = head[12];
  if (head[13]) draft.location = head[13];
  if (vpd) draft.vpd = vpd;
  if (typeof data !== 'string' && data.some(headingOf))
    readSections([...template.lines, HEADINGS.detail, ...data], draft, STYLE, context);
  else {
    draft.description = template.description;
    const detail = typeof data === 'string' ? data : asText(data, STYLE);
    if (detail) draft.detail = detail;
    if (template.causes) draft.causes = template.causes;
  }
  return detailEntryOf(draft, context, characters);
}
