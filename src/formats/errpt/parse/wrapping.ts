import { unreadable } from '../../../entry/status.js';
import { HEADER_PATTERN, ROW_START } from '../marks.js';

/*
 * Line wrapping either drops a space or splits a word, and the result does not show which. So lines are rejoined
 * only where errpt's layout leaves no doubt, and are refused otherwise.
 */

export function wrapped(line: number | undefined, width?: number): Error {
  const how = width === undefined ? 'wrapped or run together' : `wrapped at ${width} columns`;
  return unreadable(
    `The lines were ${how}, and cannot be joined again with certainty. Send errpt's output as a file, as in "errpt -a > FILE".`,
    line,
  );
}

/** Whether the first word of `next` would not have fitted on the line. */
export function couldBeWrapped(line: string, next: string, width: number): boolean {
  const word = /^\s*\S+\s?/.exec(next.slice(0, 200))?.[0];
  return word !== undefined && line !== '' && line.length + 1 + word.length > width;
}

const MARKS = new RegExp(
  `${ROW_START.replace(String.raw`(?=\s|$)`, '')}|${HEADER_PATTERN}|LABEL:\\s*\\w{1,64}\\s*(?:IDENTIFIER|Date/Time):`.replaceAll(
    '\\s+',
    '\\s*',
  ),
  'g',
);
const WHOLE_MARKS = new RegExp(
  `${ROW_START}|${HEADER_PATTERN}|LABEL:[ \\t]*\\w{1,64}(?:[\\s>]+| ?\\n.{1,120} )(?:IDENTIFIER|Date/Time):`.replaceAll(
    '\\s+',
    '[^\\S\\n]+',
  ),
  'g',
);

/** Whether line breaks fall inside the start of a row, a header or a head. For explaining a refusal. */
export function hasBrokenMarks(text: string): boolean {
  const count = (part: string, marks: RegExp): number => part.match(marks)?.length ?? 0;
  return count(text.replace(/\s+/g, ''), MARKS) > count(text.replace(/[^\S\n]+/g, ' '), WHOLE_MARKS);
}

const HEX_LINE = /^(?:[0-9A-F]{4} ){15}[0-9A-F]{4}$/;
const HEX_END = /^(?:[0-9A-F]{4} ){0,15}(?:[0-9A-F]{2}){1,2}$/;
const HEX_LENGTH = 79;
/** Where the width is unknown, a shorter line may be some driver's own layout. */
const SHORTEST_HEX_START = 59;

/** errpt prints hex in lines of 16 groups, so a line of them can be put together again. */
function joinedHex(line: string, next: string, width: number | undefined): string | undefined {
  if (line.length >= HEX_LENGTH || line.length < (width ?? SHORTEST_HEX_START + 5) - 5) return undefined;
  if (line.length + next.length > HEX_LENGTH || next === '') return undefined;
  const whole = width === undefined ? HEX_LINE : HEX_END;
  return [`${line} ${next.trimStart()}`, line + next].find((joined) => whole.test(joined));
}

/** A location code has no spaces. */
function joinedLocation(line: string, next: string): string | undefined {
  return /^Location: +[\w.-]+$/.test(line) && /^[A-Z\d.-]+$/.test(next) && !/^\.+$/.test(next)
    ? line + next
    : undefined;
}

/** Joins an entry's wrapped lines. `width` is known if the rule above it was wrapped too. */
export function unwrap(lines: string[], numbers: number[], width: number | undefined): string[] {
  const shortest = width === undefined ? SHORTEST_HEX_START : 1;
  let repaired: string[] | undefined;
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] ?? '';
    const next = lines[index + 1] ?? '';
    const joined =
      line.length < shortest ? undefined : (joinedHex(line, next, width) ?? joinedLocation(line, next));
    if (joined !== undefined) {
      (repaired ??= lines.slice(0, index)).push(joined);
      index++;
      continue;
    }
    const isDoubtful = width !== undefined && couldBeWrapped(line, next, width);
    if (isDoubtful && !/^[A-Z][\w/ ]{2,16}:/.test(next)) throw wrapped(numbers[index], width);
    repaired?.push(line);
  }
  return repaired ?? lines;
}

const SIGN_OFF = /^(?:EOF|Done|(?:[Tt]hank(?:s| you)|Regards|Cheers)\b.*)\W?$/;

/** Whether a line directly under a row may be the rest of its description. `widest` is the listing's longest line. */
export function mayContinueRow(
  row: string,
  description: string,
  next: string,
  widest: number,
  room: number,
): boolean {
  const text = next.replace(/^[\s>|]+/, '');
  if (text.length > room || !/^[ -~]+$/.test(text) || !/\w|^[.)]$/.test(text)) return false;
  if (description === '') return true;
  if (SIGN_OFF.test(text)) return false;
  const isInCapitals = /^[^a-z]+ [^a-z]+$/.test(description);
  if ((isInCapitals && /[a-z]/.test(text)) || / [a-z]+\.$/.test(description)) return false;
  return couldBeWrapped(row, text, widest);
}
