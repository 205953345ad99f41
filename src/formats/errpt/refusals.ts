import { LIMITS } from '../../entry/limits.js';
import { excerpt, tooLarge, unreadable } from '../../entry/status.js';
import { RUN_IN_ENGLISH } from './parse/date.js';
import { COMMAND_LINE, DATE_LINE, ENTRY_START, ROW_START, SHORTEST_ROW } from './marks.js';

const TEMPLATE =
  /^[\s>]{0,80}(?:Id\s+Label\s+Type\s+CL\s+Description|[0-9A-F]{8}\s+\w+\s+(?:PERM|TEMP|PEND|PERF|INFO|UNKN)\s+[HSOU]\s|Loggable:\s+(?:YES|NO))/;
const DAMAGED_ROW =
  /^[\s>]{0,80}[0-9A-F]{8}\s+\d{4,12}(?:\s+\S(?:\s|$)|$)|\w\W{1,20}\d{10}\W{1,20}[PTIU]\W{1,20}[HSOU]\b/;
const HEADLESS_ROW = /^[\s>]{0,80}\d{10}\s+[PTIU]\s+[HSOU]\s/;
const ROW = new RegExp(ROW_START);
const RAW_FIELD = /(?:^|\s)el_(?:sequence|label|timestamp|crcid)\s+\w/;
const LONE_LABEL = /^[\s>|]{0,80}LABEL:\s*[A-Z][A-Z0-9_]{2,63}$/;
const PREFIXED_LABEL = /\S\s{1,80}LABEL:$/;
const REST_OF_HEAD = /^[\s>|]{0,80}(?:Sequence Number:\s*\d+|Type:\s*(?:PERM|TEMP|PEND|PERF|INFO|UNKN))$/;
const BURIED_HEAD = /\bIDENTIFIER:\W{1,40}[0-9A-F]{8}\b/;
const ANY_LABEL = /^[\s>]{0,80}[^\s:\uff1a][^:\uff1a]{0,30}[:\uff1a]\s*[A-Z][A-Z0-9_]{2,30}$/;
/** An identifier, or the date that `errpt -A` prints in its place. */
const ANY_SECOND_LINE =
  /^[\s>]{0,80}[^\s:\uff1a][^:\uff1a]{0,30}[:\uff1a]\s*(?:[0-9A-F]{8}$|\S.{6,30}\d:\d\d:\d\d)/;

export function tooLong(line: number | undefined): Error {
  return tooLarge(`The entry is longer than ${LIMITS.entryBytes} bytes. Shorten it.`, line);
}

function damaged(text: string, line: number): Error {
  return unreadable(
    `${excerpt(text.trim())} looks like an errpt entry that is damaged, wrapped or has other text around it. Send it as errpt printed it, or add format=syslog if these are syslog lines.`,
    line,
  );
}

/** Whether an entry's text holds what may be another entry, too damaged to have been split off. */
export function mayHideEntry(text: string): boolean {
  return / \d{10} [PTIU] [HSOU] /.test(text) || BURIED_HEAD.test(text);
}

/** Refuses a row that has another in its description. */
export function refuseBuriedRow(description: string, line: number): void {
  if (description.length >= SHORTEST_ROW && ROW.test(description)) throw damaged(description, line);
}

/** Refuses two lines that have the shape of an entry's first two, under other names. */
export function refuseTranslated(first: string, second: string, line: number): void {
  if (ANY_SECOND_LINE.test(second) && ANY_LABEL.test(first)) {
    if (first.includes('LABEL:') && /IDENTIFIER:|Date\/Time:/.test(second)) throw damaged(first, line);
    throw unreadable(`The headings are translated, as in ${excerpt(first.trim())}. ${RUN_IN_ENGLISH}`, line);
  }
}

/** Refuses a line outside any entry if passing over it could lose one. `above` is the line before it. */
export function refuseUnreadable(text: string, above: string, line: number): void {
  if (RAW_FIELD.test(text)) {
    throw unreadable('This is the raw layout of errpt -g, which has no descriptions. Run errpt -a.', line);
  }
  // A command may well search for an identifier or a label.
  if (COMMAND_LINE.test(text) && !mayHideEntry(text.replace(BURIED_HEAD, '')) && !text.includes('Date/Time:'))
    return;
  if (TEMPLATE.test(text)) {
    throw unreadable('This is a list of error templates, not of errors. Run errpt without -t.', line);
  }
  if (
    [DAMAGED_ROW, HEADLESS_ROW, BURIED_HEAD, ENTRY_START, PREFIXED_LABEL].some((shape) => shape.test(text))
  ) {
    throw damaged(text, line);
  }
  if (LONE_LABEL.test(text)) {
    throw unreadable(
      `${excerpt(text.trim())} has no IDENTIFIER: or Date/Time: line under it. Send the whole entry, as errpt printed it.`,
      line,
    );
  }
  if (REST_OF_HEAD.test(text) && DATE_LINE.test(above)) {
    throw unreadable('An entry starts here without its LABEL: line. Send the whole entry.', line - 1);
  }
}

/** For a line that another format's reader would pass over as a title, a comment or a prompt. */
export function amongOtherText(text: string, format: string, line: number): Error {
  const advice = `Send it apart from the ${format}, or add format=errpt if there is none.`;
  return unreadable(
    `${excerpt(text)} holds errpt's output, but the rest reads as ${format}. ${advice}`,
    line,
  );
}
