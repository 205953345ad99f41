import { needsCleaning } from '../text/lines.js';
import { EXTRAS_HEADING } from './extras.js';
import { looksStructural } from './marks.js';
import { mayHideEntry } from './refusals.js';
import { remembering } from './remembering.js';
import { headingOf } from './sections.js';
import { HEX_LENGTH, SHORTEST_HEX_START, unwrap } from './wrapping.js';

/* For the short cut of printed.ts: whether lines are only an entry's own text, to every step of the reader. */

/** Spelled out, since a pattern with counts runs several times slower. */
const HEX_LINE = Array.from({ length: 16 }, () => '[0-9A-F]'.repeat(4)).join(' ');
const HEX_LINES = new RegExp(`(?:${HEX_LINE}\\n){1,64}`, 'y');
/** What some step of the reader looks for, beyond what the writer has to escape. */
const SUSPECT = /[^\t -~]|&|-$|IDENTIFIER|^Sequence Number/;
/** Every line that `isPlainOnAllCounts` turns down has one of these. Numbers, paths and serial numbers have none. */
const DOUBTFUL = new RegExp(
  String.raw`[^\w ,./'()]|\d{10} |\(E|IDENTIFIER|Description|Sequence|Standard|Script|Connection|${EXTRAS_HEADING}`,
);

const isPlainOnAllCounts = remembering(
  (line): boolean =>
    !(SUSPECT.test(line) || needsCleaning(line) || looksStructural(line)) &&
    !(mayHideEntry(line) || line === EXTRAS_HEADING),
);

function isPlain(line: string): boolean {
  return !DOUBTFUL.test(line) || isPlainOnAllCounts(line) === true;
}

/** Unlike trimEnd, it leaves the controls that cleaning has to see. */
function withoutPadding(line: string): string {
  let end = line.length;
  while (line.charCodeAt(end - 1) === 0x20 || line.charCodeAt(end - 1) === 0x09) end--;
  return line.slice(0, end);
}

/** The lines of a text, if nothing would take any of them for more than an entry's own. */
export function plainLines(text: string): string[] | undefined {
  const lines = text.split('\n').map(withoutPadding);
  return lines.every(isPlain) && unwrap(lines, [], undefined) === lines ? lines : undefined;
}

/**
 * The number of lines from `start` to the newline at `end`, if they are Detail Data that can be kept just as it
 * stands: plain, with nothing to trim or join, and no heading. So most is never cut into lines.
 */
export function countVerbatimLines(text: string, start: number, end: number): number | undefined {
  if (start >= end || text[start] === '\n' || text[end - 1] === '\n') return undefined;
  let count = 0;
  for (let at = start; at < end;) {
    HEX_LINES.lastIndex = at;
    if (text[at + HEX_LENGTH] === '\n' && HEX_LINES.test(text)) {
      count += (HEX_LINES.lastIndex - at) / (HEX_LENGTH + 1);
      at = HEX_LINES.lastIndex;
      continue;
    }
    const line = text.slice(at, text.indexOf('\n', at));
    if (line.length >= SHORTEST_HEX_START || !isVerbatim(line)) return undefined;
    count++;
    at += line.length + 1;
  }
  return count;
}

function isVerbatim(line: string): boolean {
  return withoutPadding(line) === line && isPlain(line) && !headingOf(line);
}
