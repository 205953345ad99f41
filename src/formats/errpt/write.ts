import { impliedSeverity } from '../../catalogue/severity.js';
import {
  defaultFacility,
  defaultSeverity,
  type Cause,
  type Duplicates,
  type Entry,
} from '../../entry/entry.js';
import { needsCleaning } from '../text/lines.js';
import type { Zone } from '../time/zone.js';
import { formatDate, twoDigits, wallClock } from './parse/date.js';
import { ESCAPE_MARK, escapeLine, EXTRAS_HEADING, formatExtras, type Extras } from './parse/extras.js';
import { HEAD_NAMES, JOINED_IN_VALUE } from './parse/head-names.js';
import { looksStructural, MARKDOWN_UNDERSCORE, RULE } from './marks.js';
import { DUPLICATE_NAMES, headingOf, HEADINGS, isElision, looksLikeHeading } from './parse/sections.js';
import { DESCRIPTION_WIDTH, RESOURCE_WIDTH } from './parse/summary.js';

export const SUMMARY_HEADER = 'IDENTIFIER TIMESTAMP  T C RESOURCE_NAME  DESCRIPTION\n';

const VALUE_COLUMN = 17;
const VPD_INDENT = ' '.repeat(8);

/** Fields that errpt has no place for. */
const EXTRA_FIELDS = [
  ...(['connection', 'vpdUser', 'data', 'err64', 'eventId', 'uid', 'gid', 'pid', 'pgrp'] as const),
  ...(['attributes', 'acknowledged', 'note'] as const),
];

function cell(text: string, width: number): string {
  return text
    .slice(0, width)
    .toWellFormed()
    .replace(/[\p{Cc}\u2028\u2029]/gu, ' ');
}

/** One row of plain `errpt`. What an entry lacks is shown as errpt shows the unknown: zeros and U. */
export function formatSummaryRow(entry: Entry, zone: Zone): string {
  const wall = wallClock(Date.parse(entry.timestamp), zone);
  const stamp =
    twoDigits(wall.getUTCMonth() + 1) +
    twoDigits(wall.getUTCDate()) +
    twoDigits(wall.getUTCHours()) +
    twoDigits(wall.getUTCMinutes()) +
    twoDigits((wall.getUTCFullYear() + 100) % 100);
  const resource = cell(entry.resource ?? '', RESOURCE_WIDTH).padEnd(RESOURCE_WIDTH);
  const description = cell((entry.description ?? entry.label ?? '').trimStart(), DESCRIPTION_WIDTH);
  const codes = `${entry.type?.charAt(0) ?? 'U'} ${entry.class ?? 'U'}`;
  return `${`${entry.identifier ?? '00000000'}   ${stamp} ${codes} ${resource} ${description}`.trimEnd()}\n`;
}

/** Whether the reader would give this line back as it is, in any section. */
function isPlain(line: string): boolean {
  const content = line.trimStart();
  if (content.startsWith(ESCAPE_MARK) || content === EXTRAS_HEADING || /[\n\u2028\u2029]/.test(line))
    return false;
  return !needsCleaning(line) && !looksStructural(line) && line.isWellFormed();
}

/** Formats an entry's parts, escaping the lines that would not read back unchanged. */
class DetailFormatter {
  hasEscapes = false;

  /** A value that is read without the space around it. */
  item(text: string): string {
    const isSafe = text !== '' && text === text.trimStart() && !headingOf(text) && !isElision(text);
    return this.#line(text, isSafe);
  }

  field(name: keyof typeof HEAD_NAMES, value: string | undefined, width = 0): string {
    const start = `${HEAD_NAMES[name]}:`.padEnd(
      name === 'label' || name === 'identifier' ? 16 : VALUE_COLUMN,
    );
    const isMisread = (text: string): boolean =>
      JOINED_IN_VALUE.test(text) || text.includes(MARKDOWN_UNDERSCORE);
    const text = value && isMisread(value) ? this.#line(value, false) : value && this.item(value);
    return `${start}${(text ?? '').padEnd(width)}\n`;
  }

  items(items: string[], indent: string): string {
    return items.map((item) => `${indent}${this.item(item)}\n`).join('');
  }

  vpd(text: string): string {
    const lines = text
      .split('\n')
      .map((line) => (/^[\w /]+:/.test(line) ? this.#line(line, false) : this.item(line)));
    return this.field('vpd', undefined) + lines.map((line) => `${VPD_INDENT}${line}\n`).join('');
  }

  section(name: 'description' | 'detail' | 'symptom' | 'diagnosis', text: string): string {
    let output = `${HEADINGS[name]}\n`;
    const lines = text.split('\n');
    lines.forEach((line, index) => {
      const isLost = line === '' && (index === 0 || index === lines.length - 1);
      const endsDescription =
        name === 'description' && (isElision(line) || (lines[index - 1] === '' && looksLikeHeading(line)));
      output += `${this.#line(line, !isLost && !endsDescription && !headingOf(line))}\n`;
    });
    return output;
  }

  #line(text: string, isSafe: boolean): string {
    if (isSafe && isPlain(text)) return text;
    this.hasEscapes = true;
    return escapeLine(text);
  }
}

function formatCauses(causes: Cause[], formatter: DetailFormatter): string {
  const parts = causes.map(({ kind, text, actions }, index) => {
    const advice = actions.length > 0 ? `\n\t${HEADINGS.actions}\n${formatter.items(actions, '\t')}` : '';
    const standsAlone =
      advice && kind === 'failure' && text.length === 0 && causes[index - 1]?.actions.length !== 0;
    return standsAlone ? advice : `\n${HEADINGS[kind]}\n${formatter.items(text, '')}${advice}`;
  });
  return parts.join('');
}

function formatDuplicates({ count, first, last }: Duplicates, zone: Zone): string {
  const time = (name: string, value: string | undefined): string =>
    value === undefined ? '' : `${name}\n${formatDate(Date.parse(value), zone)}\n`;
  const times = time(DUPLICATE_NAMES.first, first) + time(DUPLICATE_NAMES.last, last);
  return `\n${HEADINGS.duplicates}\n${DUPLICATE_NAMES.count}\n${String(count).padStart(12)}\n${times}`;
}

/** The fields that errpt's own sections cannot represent. */
function extrasOf(entry: Entry, ms: number): Extras {
  const extras: Extras = {};
  const { duplicates, errdiag } = entry;
  if (ms % 1000 !== 0) extras.milliseconds = ((ms % 1000) + 1000) % 1000;
  // An entry that came from errpt has one of these two, and must print as errpt printed it.
  if (entry.severity !== defaultSeverity(entry) && entry.severity !== impliedSeverity(entry))
    extras.severity = entry.severity;
  if (entry.facility !== defaultFacility(entry)) extras.facility = entry.facility;
  if (errdiag !== (entry.diagnosis ? true : undefined)) extras.errdiag = errdiag ?? null;
  if (entry.causes?.length === 0) extras.causes = [];
  const isInexact = (time: string | undefined): boolean => time !== undefined && !time.endsWith('.000Z');
  if (duplicates && (isInexact(duplicates.first) || isInexact(duplicates.last)))
    extras.duplicates = duplicates;
  for (const name of EXTRA_FIELDS)
    if (entry[name] !== undefined) Object.assign(extras, { [name]: entry[name] });
  return extras;
}

function formatHead(entry: Entry, date: string, formatter: DetailFormatter): string {
  let head = `${RULE}\n${formatter.field('label', entry.label)}${formatter.field('identifier', entry.identifier)}\n`;
  head +=
    formatter.field('timestamp', date) + formatter.field('sourceSequence', entry.sourceSequence?.toString());
  for (const name of ['machineId', 'node', 'class', 'type'] as const)
    head += formatter.field(name, entry[name]);
  if (entry.wpar) head += formatter.field('wpar', entry.wpar);
  head += formatter.field('resource', entry.resource, 16);
  if (entry.resourceClass ?? entry.resourceType ?? entry.location) {
    for (const name of ['resourceClass', 'resourceType', 'location'] as const)
      head += formatter.field(name, entry[name]);
  }
  return entry.vpd ? head + formatter.vpd(entry.vpd) : head;
}

/** One entry of `errpt -a`. It reads back to the same fields, whatever they hold. */
export function formatDetail(entry: Entry, zone: Zone): string {
  const formatter = new DetailFormatter();
  const ms = Date.parse(entry.timestamp);
  let text = formatHead(entry, formatDate(ms, zone), formatter);
  if (entry.description) text += `\n${formatter.section('description', entry.description)}`;
  if (entry.causes) text += formatCauses(entry.causes, formatter);
  if (entry.detail) text += `\n${formatter.section('detail', entry.detail)}`;
  if (entry.symptom) text += `\n${formatter.section('symptom', entry.symptom)}`;
  if (entry.duplicates) text += formatDuplicates(entry.duplicates, zone);
  if (entry.diagnosis) text += `\n${formatter.section('diagnosis', entry.diagnosis)}`;
  const extras = extrasOf(entry, ms);
  // Without a Sequence Number, the reader needs the log's own sequence to tell whether the export is oldest first.
  const isWhole =
    !formatter.hasEscapes && entry.sourceSequence !== undefined && Object.keys(extras).length === 0;
  return isWhole ? text : text + formatExtras({ sequence: entry.sequence, ...extras });
}

/** One entry of `errpt -A`, which leaves most fields out. */
export function formatShortDetail(entry: Entry, zone: Zone): string {
  const formatter = new DetailFormatter();
  let text = `${RULE}\n${formatter.field('label', entry.label)}`;
  text += formatter.field('timestamp', formatDate(Date.parse(entry.timestamp), zone));
  text += formatter.field('type', entry.type) + formatter.field('resource', entry.resource);
  text += formatter.section('description', entry.description ?? entry.label ?? '');
  return entry.detail ? text + formatter.section('detail', entry.detail) : text;
}
