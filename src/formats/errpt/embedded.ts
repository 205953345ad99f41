import type { Draft } from '../../entry/entry.js';
import { LIMITS } from '../../entry/limits.js';
import { LogError } from '../../entry/status.js';
import type { ReadContext } from '../context.js';
import { MEMORY_SPOOL } from '../spool.js';
import { DATE_PATTERN } from './parse/date.js';
import { readDetail } from './parse/detail.js';
import { unflatten } from './parse/flattened.js';
import { numberedRowIdentity, rowKey, sequenceIdentity, withOrdinal } from './listings/identity.js';
import { HEADER_PATTERN, ROW_START } from './marks.js';
import { OrderDetector } from './listings/order.js';
import { readRow, type SummaryRow } from './parse/summary.js';

const ROW = new RegExp(
  String.raw`(?:\bseq(?:uence)?[:=] ?(\d{1,15})[\s,:\u2013\u2014-]{1,8})?(?:\b|(?<=#012))${ROW_START}`,
  'g',
);
const DETAIL = /LABEL:(?:\s|#01[12]){0,40}\w{1,64}(?:\s|#01[125]){1,40}(?:IDENTIFIER|Date\/Time):/g;
const DECORATION = new RegExp(`-{20,}|${HEADER_PATTERN}`, 'g');
/** rsyslog writes a tab, a newline and a carriage return in octal. */
const OCTAL: Record<string, string> = { '#011': '\t', '#012': '\n', '#015': '' };

const DATE_LINE = new RegExp(String.raw`^\s*Date/Time:\s*(${DATE_PATTERN})$`);

function readFlattened(text: string, context: ReadContext): Draft {
  const lines = (text.includes('\n') ? text.split('\n') : unflatten(text)).map((line) => line.trimEnd());
  try {
    const { draft } = readDetail({ lines, numbers: [] }, context);
    const identity = sequenceIdentity(draft);
    return identity === undefined ? draft : { ...draft, identity };
  } catch (error) {
    // An ambiguous zone such as CST must not lose the whole entry, so the date is kept as an attribute instead.
    const dateAt = lines.findIndex((line) => DATE_LINE.test(line));
    if (dateAt === -1) throw error;
    const { draft } = readDetail({ lines: lines.with(dateAt, 'Date/Time:'), numbers: [] }, context);
    const date = DATE_LINE.exec(lines[dateAt] ?? '')?.[1] ?? '';
    return { ...draft, attributes: { ...draft.attributes, errptTime: date } };
  }
}

/** Rows sent together get a listing's identities. A single row gets none, since each arrival may be a new event. */
function readRows(texts: string[], starts: RegExpExecArray[], context: ReadContext): Draft[] {
  const rows = texts.map((text) => readRow(text, context, 1)).filter((row): row is SummaryRow => !!row);
  for (const [index, { draft }] of rows.entries()) {
    const sequence = starts[index]?.[1];
    if (sequence !== undefined) draft.sourceSequence = Number(sequence);
  }
  const ordinals = MEMORY_SPOOL.newCounter();
  return oldestFirst(rows).map((row) => {
    if (row.draft.sourceSequence !== undefined) row.draft.identity = numberedRowIdentity(row);
    else if (rows.length > 1) row.draft.identity = withOrdinal(rowKey(row), ordinals);
    return row.draft;
  });
}

function oldestFirst<Item extends { draft: Draft }>(items: Item[]): Item[] {
  const order = new OrderDetector();
  for (const { draft } of items) order.add(draft);
  return order.isOldestFirst ? items : items.reverse();
}

function decodeOctal(text: string): string {
  return text.replace(/#01[125]/g, (code) => OCTAL[code] ?? code);
}

function find(message: string, context: ReadContext): Draft[] {
  const details = [...message.matchAll(DETAIL)];
  const starts = details.length > 0 ? details : [...message.matchAll(ROW)];
  if (starts.length === 0 || starts.length > LIMITS.listLength) return [];
  const texts = starts.map(({ index }, place) =>
    decodeOctal(message.slice(index, starts[place + 1]?.index)).trimEnd(),
  );
  // Behind `host: ` prefixes the rows are not the sender's.
  if (details.length === 0 && texts.slice(0, -1).some((text) => /\w:$/.test(text))) return [];
  const drafts =
    details.length > 0
      ? oldestFirst(
          texts.map((text) => ({ draft: readFlattened(text.replace(/(?<!-)-{70,80}$/, ''), context) })),
        ).map(({ draft }) => draft)
      : readRows(texts, starts, context);
  for (const draft of drafts) delete draft.line;
  const prefix = decodeOctal(message.slice(0, starts[0]?.index)).replace(DECORATION, '').trim();
  const [first] = drafts;
  if (prefix && first) first.attributes = { ...first.attributes, errptPrefix: prefix };
  return drafts;
}

/**
 * The errpt entries inside a syslog message, oldest first: summary rows, or detail entries flattened to one
 * line. Text before them is kept in `attributes.errptPrefix`. Anything unreadable gives none, and so is a
 * plain message.
 */
export function findEmbeddedErrpt(message: string, context: ReadContext): Draft[] {
  // The reader's line numbers mean nothing in a message.
  const warn = (warning: string): void => {
    if (!warning.startsWith('Line ')) context.warn(warning);
  };
  if (!/LABEL:|\d{10}\s/.test(message)) return [];
  try {
    return find(message, { ...context, warn });
  } catch (error) {
    if (error instanceof LogError) return [];
    throw error;
  }
}
