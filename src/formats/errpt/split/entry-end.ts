import { isBesideTitle, isTitleLike } from '../hosts/titles.js';
import * as marks from '../marks.js';

/*
 * Detail Data has no end marker, so a prompt or title after it looks like more of the entry. These rules find the
 * entry's real end. The more a line could be data, the more evidence they need to cut it off.
 */

/** What the rest of the text has shown about how it was saved. */
export interface ListingContext {
  /** The indentation or quote marks before each line of the entry. */
  margin: string;
  /** The line above this listing. The next may have one like it. */
  title: string | undefined;
  /** The last banner above it, which may be that line. */
  banner: string | undefined;
  /** Whether errpt was run at a prompt that is only `#` or `$`. */
  hasBarePrompts: boolean;
}

/** What follows an entry: another, a summary's header, or anything else that ends its listing. */
export type Next = 'entry' | 'header' | 'listing';

/** The line under this one is whatever an operator typed, however it looks. */
export function isOperatorCaption(line: string | undefined): boolean {
  return line?.endsWith('MESSAGE FROM ERRLOGGER COMMAND') === true;
}

/** The index of the last line with text before `end`. */
function lastBefore(lines: string[], end: number): number {
  let index = end - 1;
  while (lines[index] === '') index--;
  return index;
}

function isSession(lines: string[], index: number, { margin, hasBarePrompts }: ListingContext): boolean {
  const text = lines[index] ?? '';
  if (text === '') return false;
  if (marks.SESSION_LINE.test(text) || (hasBarePrompts && marks.BARE_PROMPT_LINE.test(text))) return true;
  if (marks.LONE_PROMPT_LINE.test(text)) return hasBarePrompts || index === lines.length - 1;
  return margin !== '' && lines[index - 1] === '' && marks.marginOf(text) === '';
}

/** Whether the line is this listing's title with another host in it, as a loop over hosts prints. */
function repeatsTitle(text: string, title: string, lines: string[]): boolean {
  const node = /Node Id:[ \t]*(\S+)/.exec(lines.slice(0, 24).join('\n'))?.[1];
  if (node === undefined || !title.includes(node)) return text === title;
  const before = title.slice(0, title.indexOf(node));
  const after = title.slice(before.length + node.length);
  const name = text.slice(before.length, text.length - after.length);
  // A title that is only a name must resemble this host's name, or any one-word value would match.
  const isAlike = before + after !== '' || name.slice(0, 3) === node.slice(0, 3);
  return isAlike && text.startsWith(before) && text.endsWith(after) && /^[\w.-]+$/.test(name);
}

function areCaptions(...texts: string[]): boolean {
  return texts.every((text) => marks.hostNamedBy(text) !== undefined);
}

function isTitle(lines: string[], index: number, { title }: ListingContext): boolean {
  const text = lines[index] ?? '';
  if (index < 2 || isOperatorCaption(lines[index - 1])) return false;
  if (marks.SESSION_LINE.test(text)) return true;
  // Data often has banner-like lines, but not as its last line after a blank one.
  if (marks.BANNER_LINE.test(text)) return title !== undefined || lines[index - 1] === '';
  if (title === undefined) return false;
  return areCaptions(text, title) || isTitleLike(text, title) || repeatsTitle(text, title, lines);
}

/** Where the session or document resumes after a listing's last entry. */
function sessionStart(lines: string[], around: ListingContext): number {
  const start = lines.findIndex((text, index) => {
    if (index < 2 || isOperatorCaption(lines[index - 1])) return false;
    return isSession(lines, index, around) || (lines[index + 1] === '' && marks.RULE_LINE.test(text));
  });
  return start === -1 ? lines.length : start;
}

/** Where a report goes on to its next section, under a banner like the one above this listing. */
function sectionEnd(lines: string[], { banner }: ListingContext): number {
  const ornament = banner !== undefined && /^\W+/.exec(banner)?.[0];
  if (!ornament) return lines.length;
  const end = lines.findIndex(
    (text, index) =>
      text.startsWith(ornament) && marks.BANNER_LINE.test(text) && !isOperatorCaption(lines[index - 1]),
  );
  return end > 1 ? end : lines.length;
}

/** The end of the lines without the underline or the date that may follow a title. */
function beforeFrame(lines: string[], length: number): number {
  let end = length;
  for (let left = 2; left > 0; left--) {
    const last = lastBefore(lines, end);
    const text = lines[last] ?? '';
    if (last > 0 && (isBesideTitle(text) || marks.DASHES_LINE.test(text))) end = last;
  }
  return end;
}

/** A loop also prints the titles of hosts that have no entries. */
function firstTitle(lines: string[], last: number, { title }: ListingContext): number {
  if (title === undefined) return last;
  const isAlike = (text: string): boolean =>
    isTitleLike(text, title) || (text.startsWith(title.slice(0, 4)) && areCaptions(text, title));
  let first = last;
  for (;;) {
    const above = lastBefore(lines, beforeFrame(lines, first));
    if (above < 2 || isOperatorCaption(lines[above - 1]) || !isAlike(lines[above] ?? '')) return first;
    first = above;
  }
}

/** How many of the lines are the entry's own. */
export function ownLength(lines: string[], next: Next, around: ListingContext): number {
  const dropLast = (length: number, pattern: RegExp): number => {
    const last = lastBefore(lines, length);
    return last > 0 && pattern.test(lines[last] ?? '') ? last : length;
  };
  const end = sectionEnd(lines, around);
  const length =
    next === 'entry'
      ? dropLast(end, marks.DASHES_LINE)
      : dropLast(Math.min(end, sessionStart(lines, around)), marks.RULE_LINE);
  const title = lastBefore(lines, around.title === undefined ? length : beforeFrame(lines, length));
  const isAfterRule = title > 1 && marks.RULE_LINE.test(lines[lastBefore(lines, title)] ?? '');
  // A name in Detail Data is in capitals with its value directly below, so lower-case text after a blank line is a
  // title.
  const headsSummary = next === 'header' && lines[title - 1] === '' && /[a-z]/.test(lines[title] ?? '');
  const isTitled =
    headsSummary ||
    isTitle(lines, title, around) ||
    (isAfterRule && marks.BANNER_LINE.test(lines[title] ?? ''));
  if (!isTitled) return length;
  const first = firstTitle(lines, title, around);
  const isFramed = lastBefore(lines, length) > title;
  return dropLast(first, isFramed ? marks.FRAME_LINE : marks.RULE_LINE);
}
