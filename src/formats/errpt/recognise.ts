import { cleanLines } from '../text/lines.js';
import { WholeLines } from '../text/pieces.js';
import { opensHostOutput, opensPrefixedEntries } from './hosts/styles.js';
import { BOUNDARY_LINE, COMMAND_LINE, DATE_LINE, FLATTENED_LINE, holdsErrpt } from './marks.js';
import { TIME_PREFIX } from './tidy/prefixes.js';

/** Enough for a title, a login banner or the head of an email. */
const OPENING_LINES = 20;
const OPENING_CHARACTERS = 4096;
/**
 * After this many lines with a leading time, the text is taken for a log that quotes errpt, with one entry per
 * line.
 */
const TIMED_LINES = 3;
const QUOTED = /^\s*(?:\[\s*)?"/;

/** Whether only a time stands before one of errpt's marks. A syslog line has a host or a tag there too. */
function isTimedErrpt(line: string): boolean {
  const rest = line.replace(TIME_PREFIX, '');
  if (rest === line) return false;
  return (
    [BOUNDARY_LINE, FLATTENED_LINE, DATE_LINE].some((mark) => mark.test(rest)) ||
    (COMMAND_LINE.test(rest) && holdsErrpt(rest))
  );
}

/** Whether the text shows itself to be errpt's near its start, whatever its first line resembles. */
export function looksLikeErrpt(head: string): boolean {
  const opening = head.slice(0, OPENING_CHARACTERS);
  const hasMarks = holdsErrpt(opening);
  let found = hasMarks && QUOTED.test(opening) && /^\s*(?:\[|"[^\n]*\\n)/.test(opening);
  let timedLines = 0;
  const line = (content: string, number: number): void => {
    if (found || number > OPENING_LINES) return;
    found = BOUNDARY_LINE.test(content) || FLATTENED_LINE.test(content);
    found ||= number === 1 && !/^[[{]?\s*["{]|":/.test(content) && COMMAND_LINE.test(content);
    if (found || !hasMarks) return;
    const untimed = content.replace(TIME_PREFIX, '');
    if (untimed !== content) timedLines++;
    if (timedLines <= TIMED_LINES)
      found =
        isTimedErrpt(content) ||
        (!content.includes('"') && opensHostOutput(untimed) && / [|[]/.test(untimed));
    found ||= untimed === content && opensPrefixedEntries(content);
  };
  cleanLines(new WholeLines(opening).push(opening, true, 1), { line, pagerMark: () => undefined });
  return found;
}
