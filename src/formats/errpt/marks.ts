import { JOINED_IN_VALUE } from './parse/head-names.js';

/*
 * Patterns for the structural lines of a listing. A rule is the line of 75 hyphens above a detail entry, and the
 * head is the `Name: value` lines that start it. Each line may follow a margin of indentation or quote marks.
 */

const MARGIN = String.raw`^[\s>|]{0,80}`;

function atLineStart(pattern: string, flags = ''): RegExp {
  return new RegExp(`${MARGIN}(?:${pattern})`, flags);
}

export const RULE = '-'.repeat(75);
export const ROW_START = String.raw`([0-9A-Fa-f]{8})\s+(\d{10})\s+([PTIU])\s+([HSOU])(?=\s|$)`;
export const SHORTEST_ROW = 23;
export const HEADER_PATTERN = String.raw`IDENTIFIER\s+TIMESTAMP\s+T\s+C\s+RESOURCE_NAME\s+DESCRIPTION`;

const LABEL = String.raw`(?:ERROR )?LABEL ?:`;
const IDENTIFIER = String.raw`(?:IDENTIFIER|ERROR ID) ?:`;
const DATE = 'Date/Time ?:';
export const HOST = String.raw`[A-Za-z0-9][\w.-]{0,254}`;

/** `root@host:/ #`, `[root@host ~]#`, `host:/etc>`, `bash-5.1$` and `PS C:\>`, which data rarely resembles. */
const NAMED_PROMPT = String.raw`(?:[[(]?[\w.-]{1,32}@${HOST}(?:[:\]) ][^#$>]{0,120})?[#$>]|[[(]?${HOST}[\])]?:\s?(?:\w{1,32}:)?[/~][^\s#$>]{0,120} ?[#$>]|(?:ba|k|z)?sh-[\d.]{1,8}[#$]|PS [A-Z]:\\[^>]{0,120}>)`;
/** Commands that run another on other hosts. */
const REMOTE = '(?:[rs]sh|p?dsh|xdsh|pssh|parallel-ssh|clush|ansible|salt|for)';
const ERRPT_COMMAND = String.raw`(?:${NAMED_PROMPT}|[^\s"#$>%]{0,80} ?[#$>%]|\+(?= ${REMOTE} ))\s{0,8}(?:(?:sudo|ioscli|env|\w{1,16}=\S{0,40})\s(?:\S{1,80}\s){0,4}?|${REMOTE}\s(?:\S{1,80}\s){0,40}?)?["']?(?:/usr/bin/)?err(?:pt|log)(?:[\s"'|;]|$)`;

export const LABEL_LINE = atLineStart(LABEL);
export const IDENTIFIER_LINE = atLineStart(IDENTIFIER);
export const DATE_LINE = atLineStart(DATE);
export const ROW_LINE = atLineStart(ROW_START);
export const HEADER_LINE = atLineStart(HEADER_PATTERN);
export const COMMAND_LINE = atLineStart(ERRPT_COMMAND);
/** Blogs and word processors turn hyphens into dashes, and fewer of them. */
export const RULE_LINE = atLineStart(String.raw`-{70,80}$|[\u2013\u2014][\u2013\u2014-]{19,80}$`);
export const DASHES_LINE = atLineStart(String.raw`[\u2013\u2014-]{4,200}$`);

/** Any line that starts or ends an entry. One test of this rules out most lines. */
export const BOUNDARY_LINE = atLineStart([LABEL, IDENTIFIER, ROW_START, HEADER_PATTERN].join('|'));

/** A rule that was joined to the label under it. */
export const FLATTENED_LINE = atLineStart('-{20,80} ?LABEL:');

export function opensEntries(line: string): boolean {
  return BOUNDARY_LINE.test(line) || RULE_LINE.test(line) || FLATTENED_LINE.test(line);
}

/** The first two names of a head, whatever became of the line break between them. */
export const ENTRY_START = /LABEL:\s{0,40}\w{1,64}\s{1,80}(?:IDENTIFIER|Date\/Time):/;
const ANYWHERE = new RegExp(String.raw`${ROW_START}|${HEADER_PATTERN}|LABEL:`);

/** Whether a row, a header or a label stands anywhere in the text. */
export function holdsErrpt(text: string): boolean {
  return ANYWHERE.test(text);
}

const ENTRY_ANYWHERE = new RegExp(String.raw`${ROW_START}|LABEL:\s{0,40}[A-Z]\w`);

/** Whether a row or the head of an entry stands anywhere in the line. No reader may pass over such a line. */
export function holdsEntry(line: string): boolean {
  return ENTRY_ANYWHERE.test(line);
}

/** The indentation or quote marks before a line. */
export function marginOf(line: string): string {
  return /^[\s>|]*/.exec(line)?.[0] ?? '';
}

/** errpt's `USER'S PROCESS ID:`, escaped for HTML. */
export const ESCAPED_CAPTION = /^USER&(?:#0?39|#x27|apos);S/;

/** No label contains a backslash, so this sequence in one means that the text was escaped for Markdown. */
export const MARKDOWN_UNDERSCORE = '\\_';

/** Lines that surely come from the terminal session or the document around a listing. */
export const SESSION_LINE = atLineStart(
  String.raw`${NAMED_PROMPT}(?:\s|\w|$)|[#$] ?(?:exit|logout)$|Script (?:done|command is complete)|Connection to \S+ closed|\x60{3}\w{0,20}$|~~~$|\{(?:code|noformat)\}$|</(?:pre|code)>`,
);
/** This could also be a comment or a price, so it counts only if the file ran errpt at such a prompt. */
export const BARE_PROMPT_LINE = atLineStart(String.raw`[#$] ?[a-z./]`);
export const LONE_PROMPT_LINE = atLineStart('[#$]$');
const PROMPT_LINE = atLineStart(String.raw`${NAMED_PROMPT}|[#$](?: ?[a-z./]|$)`);
const TRAILING_PROMPT = new RegExp(
  String.raw`(?<=\s)(?:${NAMED_PROMPT}(?: ?err(?:pt|log)\b|$)|[#$](?: ?err(?:pt|log)\b|$))`,
);
const LONGEST_PROMPT = 200;

export function isPrompt(line: string): boolean {
  return PROMPT_LINE.test(line) || COMMAND_LINE.test(line);
}

/** Where a prompt begins at the end of a text, or else the text's length. */
export function trailingPromptAt(text: string): number {
  const end = text.slice(-LONGEST_PROMPT);
  const at = /[#$>]/.test(end) ? end.search(TRAILING_PROMPT) : -1;
  return at === -1 ? text.length : text.length - end.length + at;
}

export const BANNER_LINE = atLineStart(String.raw`([=#*+-])\1[=#*+>-]{0,80} ?\w.{0,120}[=#*+-]{2}$`);

/** What a script draws above and below a title. */
export const FRAME_LINE = atLineStart(String.raw`([=#*+~_:-])\1{3,200}$`);

const CAPTION = atLineStart(
  String.raw`[=#*\s-]{0,80}(?:host|node|server|lpar)(?: ?name)? {0,16}[:=]\s*(${HOST})[=#*\s-]{0,80}$`,
  'i',
);
const UNAME = atLineStart(String.raw`AIX (${HOST}) \d \d [0-9A-F]{12}\b`);
const PROMPT_HOST = atLineStart(
  String.raw`[[(]?(?:[\w.-]{1,32}@(${HOST})|(${HOST})[\])]?:\s?(?:\w{1,32}:)?[/~])`,
);
const RUNS_ELSEWHERE = new RegExp(String.raw`[\s#$>%+]${REMOTE}\s`);
const SSH_HOST = new RegExp(
  String.raw`\b[rs]sh\s(?:-[46AaCknqTtvXxY]{1,8}\s|-[FiJlop] ?[^\s-]\S{0,200}\s){0,16}(?:[\w.-]{1,32}@)?(${HOST})\s`,
);

/** The host that a prompt, `uname -a` or a caption such as dshbak's `HOST: name` speaks of. */
export function hostNamedBy(line: string): string | undefined {
  if (!COMMAND_LINE.test(line)) return (CAPTION.exec(line) ?? UNAME.exec(line))?.[1];
  if (RUNS_ELSEWHERE.test(line)) return SSH_HOST.exec(line)?.[1];
  const prompt = PROMPT_HOST.exec(line);
  return prompt?.[1] ?? prompt?.[2];
}

/** Where `cat` joined a file that lacked its final newline to the start of the next listing. */
export const JOIN = new RegExp(
  String.raw`(?<=[^\s>|-])-{75}$|(?<=[^\s>|])(?:[0-9A-F]{8} {3}\d{10} [PTIU] [HSOU] |LABEL:(?:\t| {2})\s{0,16}\w+$|${HEADER_PATTERN}$)`,
  'm',
);

/** Whether a reader could take this line of an entry's text for part of the listing around it. */
export function looksStructural(line: string): boolean {
  return (
    STRUCTURAL.test(line) ||
    BANNER_LINE.test(line) ||
    JOIN.test(line) ||
    LONE_PROMPT_LINE.test(line) ||
    holdsErrpt(line) ||
    (line.search(JOINED_IN_VALUE) > 0 && !/^(?:Resource|Error) (?:Class|Type):/.test(line))
  );
}

const STRUCTURAL = new RegExp(
  [BOUNDARY_LINE, DATE_LINE, COMMAND_LINE, RULE_LINE, SESSION_LINE, ESCAPED_CAPTION]
    .map(({ source }) => source)
    .join('|'),
);
