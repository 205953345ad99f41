import { CLASSES, TYPES, type Draft } from '../../../entry/entry.js';
import { LIMITS } from '../../../entry/limits.js';
import { excerpt, unreadable } from '../../../entry/status.js';
import { isLocalhost } from '../../../entry/versions.js';
import type { ReadContext } from '../../context.js';
import { ENTITY, unescapeHtml } from '../../text/entities.js';
import { readDate, RUN_IN_ENGLISH } from './date.js';
import { EXTRAS_HEADING, readExtras, unescapeLine, type Extras } from './extras.js';
import { unflatten } from './flattened.js';
import { HEAD_NAMES, JOINED_IN_VALUE } from './head-names.js';
import { type MissingHost } from '../hosts/names.js';
import { DATE_LINE, ENTRY_START, ESCAPED_CAPTION, MARKDOWN_UNDERSCORE, RULE_LINE } from '../marks.js';
import { mayHideEntry, tooLong } from '../refusals.js';
import { asItems, headingOf, isElision, looksLikeHeading, readSections, type Style } from './sections.js';
import { unwrap, wrapped } from './wrapping.js';

/** The lines of one detail entry, from `LABEL:` on, without their margin. */
export interface Block {
  lines: string[];
  /** The place of each line in the input. */
  numbers: number[];
  /** The width at which it was wrapped, if its rule shows that. */
  width?: number | undefined;
}

export interface DetailEntry {
  draft: Draft;
  /** Its sequence in the log that exported it. */
  exportSequence: number | undefined;
  /** Set if the entry does not name its host, so that a caption may. */
  missingHost: MissingHost | undefined;
  /** The length of its text. */
  characters: number;
}

type HeadField = keyof typeof HEAD_NAMES;

const FIELD_BY_NAME = new Map<string, HeadField>([
  ...Object.entries(HEAD_NAMES).map(([field, name]): [string, HeadField] => [
    name.toLowerCase(),
    field as HeadField,
  ]),
  // As AIX 3 and early AIX 4 spell them.
  ['error label', 'label'],
  ['error id', 'identifier'],
  ['error class', 'class'],
  ['error type', 'type'],
]);

const NAMED_VALUE = /^\s*(\p{L}[\p{L}\p{M}\d /().'-]{0,39})[:\uff1a]/u;
const RESTORE_LABEL = 'Restore the LABEL: line of the next entry.';

function checked<Value extends string>(
  value: string,
  allowed: readonly Value[],
  name: string,
  line: number,
): Value {
  const found = allowed.find((candidate) => candidate === value.toUpperCase());
  if (found) return found;
  throw unreadable(`${name} ${excerpt(value)} is not one of ${allowed.join(', ')}. ${RUN_IN_ENGLISH}`, line);
}

function setField(draft: Draft, field: HeadField, value: string, context: ReadContext, line: number): void {
  const damaged = (wanted: string): Error =>
    unreadable(
      `${HEAD_NAMES[field]} ${excerpt(value)} is not ${wanted}. Correct it, or run errpt again.`,
      line,
    );
  if (field === 'timestamp') draft.timestamp = readDate(value, context, line);
  else if (field === 'class') draft.class = checked(value, CLASSES, 'Class', line);
  else if (field === 'type') draft.type = checked(value, TYPES, 'Type', line);
  else if (field === 'identifier') {
    if (!/^[0-9a-f]{8}$/i.test(value)) throw damaged('eight hex digits');
    draft.identifier = value.toUpperCase();
  } else if (field === 'sourceSequence') {
    if (!/^-?\d+$/.test(value) || !Number.isSafeInteger(Number(value))) throw damaged('a whole number');
    draft.sourceSequence = Number(value);
  } else draft[field] = value;
}

/** Whether the next line with text, at most `reach` lines down, is neither a name nor a heading. */
function isStrayBelow(lines: string[], index: number, reach: number): boolean {
  const next = lines[index + 1] || (reach > 1 && lines[index + 2]);
  return (
    !!next &&
    !NAMED_VALUE.test(next.replace(/ \d\d?:\d\d.*/, '')) &&
    !headingOf(next) &&
    !isElision(next) &&
    !looksLikeHeading(next.replace(/^Global$/, ''))
  );
}

/** Whether a line of the head holds other lines too, or has left its value to the next. */
function isRearranged(lines: string[], index: number, field: HeadField, value: string): boolean {
  if (value === '')
    return (
      field !== 'vpd' && isStrayBelow(lines, index, field === 'identifier' || field === 'timestamp' ? 2 : 1)
    );
  return value.length > 8 && value.includes(' ') && JOINED_IN_VALUE.test(value);
}

/**
 * Reads the `Name: value` lines and the VPD, and returns the remaining lines. With `mayGiveUp`, it returns
 * undefined if the line breaks are not where errpt puts them.
 */
function readHead(
  { lines, numbers }: Block,
  draft: Draft,
  style: Style,
  context: ReadContext,
  mayGiveUp: boolean,
): string[] | undefined {
  const seen = new Set<HeadField>();
  const unknown = new Map<string, string>();
  const strays: string[] = [];
  const vpd: string[] = [];
  let index = 0;
  for (; index < lines.length; index++) {
    const line = lines[index] ?? '';
    if (line === '') continue;
    if (headingOf(line) || (lines[index - 1] === '' && !style.isShort && looksLikeHeading(line))) break;
    if (mayGiveUp && line.startsWith('Description ') && lines[index - 1] === '') return undefined;
    const [start = '', name = ''] = NAMED_VALUE.exec(line) ?? [];
    const field = FIELD_BY_NAME.get(name.trimEnd().toLowerCase());
    const value = line.slice(start.length).trim();
    const number = numbers[index] ?? 1;
    if (field && !seen.has(field)) {
      if (mayGiveUp && isRearranged(lines, index, field, value)) return undefined;
      if (
        field === 'timestamp' &&
        value &&
        !/ \d{4}$/.test(value) &&
        /^\s*(?:[A-Z]{1,6} ?)?[\d:][\w: ]*$/.test(lines[index + 1] ?? '')
      )
        throw wrapped(number);
      seen.add(field);
      if (value && field === 'vpd') vpd.push(value);
      else if (value) setField(draft, field, style.unescape(value), context, number);
    } else if (seen.has('vpd') && !isElision(line)) vpd.push(line);
    else if (field) {
      throw unreadable(`The entry has a second ${excerpt(name)} line. ${RESTORE_LABEL}`, number);
    } else if (name && !unknown.has(name)) unknown.set(name, value);
    else strays.push(line);
  }
  if (!seen.has('timestamp') && [...unknown.values()].some((value) => /\d[:\u65f6\u6642.]\d\d/.test(value))) {
    throw unreadable(`The headings of this entry are translated. ${RUN_IN_ENGLISH}`, draft.line);
  }
  if (vpd.length > 0) draft.vpd = asItems(vpd, style).join('\n');
  if (unknown.size > 0) draft.attributes = Object.fromEntries(unknown);
  return strays.concat(lines.slice(index));
}

/** The blank lines after the first and the second line of the head, where errpt -a has none and one. */
function headGaps(lines: string[]): [number, number] {
  const gapAfter = (index: number): number => {
    let gap = 0;
    while (lines[index + gap + 1] === '') gap++;
    return gap;
  };
  const first = gapAfter(0);
  return [first, gapAfter(first + 1)];
}

/** Undoes a paste that put `added` blank lines after every line and turned each real one into `factor`. */
function respace(lines: string[], added: number, factor: number): string[] {
  const result: string[] = [];
  let blanks = 0;
  for (const line of lines) {
    if (line === '') blanks++;
    else {
      for (let left = Math.ceil((blanks - added) / factor); left > 0; left--) result.push('');
      result.push(line);
      blanks = 0;
    }
  }
  return result;
}

/** Refuses a second head among the sections, which would hide a whole entry in this one's text. */
function refuseBuriedHead({ lines, numbers }: Block, bodyLength: number): void {
  for (let index = Math.max(0, lines.length - bodyLength); index < lines.length; index++) {
    if (lines[index]?.startsWith(HEAD_NAMES.sourceSequence) && DATE_LINE.test(lines[index - 1] ?? '')) {
      throw unreadable(`Another entry starts here. ${RESTORE_LABEL}`, numbers[index - 1]);
    }
  }
}

function applyExtras(draft: Draft, { sequence, milliseconds, errdiag, ...fields }: Extras): void {
  Object.assign(draft, fields);
  if (draft.timestamp !== undefined) draft.timestamp += milliseconds ?? 0;
  if (errdiag === null) delete draft.errdiag;
  else if (errdiag !== undefined) draft.errdiag = errdiag;
}

function checkComplete(draft: Draft, body: string[], context: ReadContext): void {
  const at = `Line ${draft.line ?? 1}`;
  if (draft.resource !== undefined && body.filter(Boolean).length > 3 && !body.some(headingOf)) {
    throw unreadable(
      `The section headings of this entry are translated or missing. ${RUN_IN_ENGLISH}`,
      draft.line,
    );
  }
  if (body.some((line) => line.endsWith('-') && RULE_LINE.test(line))) {
    context.warn(`${at}: this entry has a rule with no LABEL: under it, which was kept as its text.`);
  }
  if (
    [draft.description, draft.detail, draft.symptom, draft.diagnosis].some(
      (text) => text && mayHideEntry(text),
    )
  ) {
    context.warn(`${at}: part of this entry's text looks like another entry. It was kept as text.`);
  }
  if (draft.detail?.includes('&') && ENTITY.test(draft.detail)) {
    context.warn(`${at}: this entry has what may be HTML escapes, such as &amp;. They were kept as text.`);
  }
  if (draft.timestamp === undefined)
    context.warn(`${at}: this entry has no Date/Time, so it has the time of receipt.`);
  else if (draft.description === undefined)
    context.warn(`${at}: this entry has no Description. Was it cut short?`);
}

/** The block with errpt's line breaks restored. All its lines get the number of the first. */
function rearranged({ lines, numbers }: Block): Block {
  const text = lines.join('\n');
  if (text.length > LIMITS.entryBytes) throw tooLong(numbers[0]);
  if (ENTRY_START.test(text.slice(1))) throw wrapped(numbers[0]);
  const repaired = unflatten(text);
  return { lines: repaired, numbers: repaired.map(() => numbers[0] ?? 1) };
}

function readLines(
  block: Block,
  extras: Extras | undefined,
  context: ReadContext,
  mayRearrange: boolean,
): Draft {
  const { lines, numbers } = block;
  const [added, gap] = headGaps(lines);
  const style: Style = {
    isSpaced: gap > added,
    isShort: /^\s*Date/.test(lines[added + 1] ?? '') && gap === added,
    unescape: extras ? unescapeLine : (line) => line,
  };
  const draft: Draft = { line: numbers[0] };
  const rest = readHead(block, draft, style, context, mayRearrange);
  if (!rest) return readLines(rearranged(block), extras, context, false);
  refuseBuriedHead(block, rest.length);
  const body = added > 0 || gap > 1 ? respace(rest, Math.min(added, gap), Math.max(1, gap - added)) : rest;
  readSections(body, draft, style, context);
  if (extras) applyExtras(draft, extras);
  else checkComplete(draft, body, context);
  return draft;
}

/** Undoes wrapping, and escaping for HTML or Markdown where errpt's own wording shows it. */
function repairedLines({ lines, numbers, width }: Block): string[] {
  const isEscaped = lines.some((line) => line.startsWith('USER&') && ESCAPED_CAPTION.test(line));
  const plain = isEscaped ? lines.map(unescapeHtml) : lines;
  const isMarkdown = lines[0]?.includes(MARKDOWN_UNDERSCORE);
  return unwrap(
    isMarkdown ? plain.map((line) => line.replace(/\\([_*#<>[\]])/g, '$1')) : plain,
    numbers,
    width,
  );
}

/** Reads one entry of `errpt -a`, `errpt -A` or `errlog -ls`. It sets no identity. */
export function readDetail(block: Block, context: ReadContext): DetailEntry {
  const extrasAt = block.lines.lastIndexOf(EXTRAS_HEADING);
  const extras = extrasAt === -1 ? undefined : readExtras(block.lines.slice(extrasAt + 1));
  const lines = extras ? block.lines.slice(0, extrasAt) : repairedLines(block);
  const draft = readLines({ lines, numbers: block.numbers }, extras, context, !extras);
  const characters = block.lines.reduce((sum, line) => sum + line.length + 1, 0);
  let missingHost: MissingHost | undefined;
  if (draft.node === undefined) missingHost = 'blank';
  else if (isLocalhost(draft.node)) missingHost = 'localhost';
  if (missingHost && context.node) draft.node = context.node;
  return { draft, exportSequence: extras?.sequence, missingHost, characters };
}
