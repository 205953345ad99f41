/** What terminals, editors and web pages leave in text: controls, odd spaces and invisible marks. */
const STRAY_CHARACTERS = /[^\P{Cc}\t\n]|[\u00a0\u2000-\u200b\u202f\u2060\ufeff]/u;
const ODD_SPACE = /[\u00a0\u2000-\u200a\u202f]/g;
const INVISIBLE = /[^\P{Cc}\t\n\r]|[\u200b\u2060\ufeff]/gu;

const ESCAPE = '\x1b';
/** Colour and cursor codes, window titles, and the short codes that switch modes. */
const TERMINAL_CODE = new RegExp(
  `${ESCAPE}(?:\\[[0-?]{0,64}[ -/]{0,4}[@-~]|\\][^\x07${ESCAPE}]{0,512}(?:\x07|${ESCAPE}\\\\)|[ -/]{0,2}[0-~])`,
  'g',
);

const MORE = String.raw`-- ?(?:More|MORE) ?--(?: ?\(\d{1,3}%\))?(?:\[Press space[^\]]{0,60}\])?`;
const PAGER_LINE = new RegExp(
  String.raw`^[\s>]{0,40}(?:${MORE}|\(END\)|\(EOF\):?|:|Standard input|(?:Standard input|stdin)(?:: END| \(END\))|lines \d+-\d+(?:/\d+)?(?: \(END\)| \d+%)?|[\w./-]{1,80}\.(?:txt|out|log)(?: \(\d{1,3}%\)|: END))$`,
);
const PAGER_PREFIX = new RegExp(`^${MORE}`);
/** Finds, in a whole text at once, anything that either of those could match. */
const PAGER_HINT = /More ?--|MORE ?--|\(E[NO][DF]\)|Standard input|lines \d+-|%\)|: END|^[ \t>]{0,40}:/m;

export interface LineSink {
  /** A line with no trailing space. Numbers count from 1, and repeat where one line held several. */
  line(text: string, number: number): void;
  pagerMark(text: string, number: number): void;
}

/** Whether cleaning would change or drop this line. */
export function needsCleaning(line: string): boolean {
  return (
    STRAY_CHARACTERS.test(line) || line !== line.trimEnd() || PAGER_LINE.test(line) || PAGER_PREFIX.test(line)
  );
}

/** Deletes the character before each backspace, which undoes overstriking and a pager's erasing. */
function applyBackspaces(line: string): string {
  const kept = Buffer.from(line, 'utf16le');
  let used = 0;
  for (let index = 0; index < line.length; index++) {
    if (line[index] === '\b') used = Math.max(0, used - 2);
    else used = kept.writeUInt16LE(line.charCodeAt(index), used);
  }
  return kept.toString('utf16le', 0, used);
}

/** V8 lists every match before it replaces any, so a huge line is taken a slice at a time. */
function replaceAll(text: string, pattern: RegExp, replacement: string): string {
  const slice = 65_536;
  if (text.length <= slice) return text.replace(pattern, replacement);
  let result = '';
  for (let start = 0; start < text.length; start += slice) {
    result += text
      .slice(start, start + slice)
      .split(pattern)
      .join(replacement);
  }
  return result;
}

/** Undoes what a terminal or a web page adds, and keeps any other control character. */
export function withoutStyling(line: string): string {
  return STRAY_CHARACTERS.test(line) ? replaceAll(replaceAll(line, TERMINAL_CODE, ''), ODD_SPACE, ' ') : line;
}

function removeDebris(line: string): string {
  const plain = line.includes(ESCAPE) ? replaceAll(line, TERMINAL_CODE, '') : line;
  const typed = plain.includes('\b') ? applyBackspaces(plain) : plain;
  return replaceAll(replaceAll(typed, INVISIBLE, ''), ODD_SPACE, ' ');
}

function sendWithoutPager(line: string, number: number, sink: LineSink): void {
  const mark = PAGER_LINE.test(line) ? line : PAGER_PREFIX.exec(line)?.[0];
  if (mark === undefined) sink.line(line, number);
  else sink.pagerMark(mark, number);
  if (mark === undefined || mark === line) return;
  const isErased = line.slice(mark.length).search(/\S/) === mark.length;
  sink.line(line.slice(isErased ? mark.length * 2 : mark.length), number);
}

/** Splits a line at carriage returns, which a pager uses to overwrite its prompt. No text is dropped. */
function sendOverwritten(line: string, number: number, sink: LineSink): void {
  for (const [part] of line.matchAll(/[^\r]+/g)) {
    if (part.trim() !== '') sendWithoutPager(part.trimEnd(), number, sink);
  }
  const visible = line.slice(line.lastIndexOf('\r') + 1);
  if (visible.trim() === '') sink.line('', number);
}

/**
 * Sends each line of a text as it looked on the screen, and returns the number of the line after its last
 * newline. It builds no list, so any number of lines fit.
 */
export function cleanLines(text: string, sink: LineSink, first = 1): number {
  const isClean = !/[^\t\n -~]/.test(text) && !PAGER_HINT.test(text);
  let number = first;
  for (let start = 0; start < text.length;) {
    const found = text.indexOf('\n', start);
    const next = found === -1 ? text.length : found + 1;
    let end = found === -1 ? text.length : found;
    while (end > start && text[end - 1] === '\r') end--;
    const line = text.slice(start, end);
    if (isClean || line === '') sink.line(line.trimEnd(), number);
    else if (STRAY_CHARACTERS.test(line)) sendOverwritten(removeDebris(line), number, sink);
    else sendWithoutPager(line.trimEnd(), number, sink);
    start = next;
    if (found !== -1) number++;
  }
  return number;
}
