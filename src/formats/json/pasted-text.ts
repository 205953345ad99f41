/** What terminals, mail and editors leave in and around JSON. None of it can be part of valid JSON. */

const ESCAPE = '\x1b';
const COLOUR_CODES = new RegExp(`${ESCAPE}\\[[0-9;?]{0,32}[A-Za-z]`, 'g');
const QUOTED_JSON = /^[ \t]{0,8}>[> \t]{0,16}[[{]/m;
const QUOTE_MARKS = /(?<![^\n])[ \t]{0,8}>[> \t]{0,16}/g;
/** Replacing millions of matches in one go exhausts the heap, so it is done a slice at a time. */
const SLICE_LENGTH = 65_536;
const UNFINISHED_CODE = new RegExp(`${ESCAPE}(?:\\[[0-9;?]{0,32})?$`);
const UNFINISHED_MARKS = /(?<![^\n])[> \t]{0,25}$/;
/** A placeholder for the start of a line that was already returned, so that `^` does not match in mid-line. */
const MID_LINE = 'x';
const PROMPT = /^(?:PS [^>]{1,200}>|(?:\[[^\]{"]{1,100}\]|(?:[A-Za-z~/][\w@.:~/-]{0,100})?) ?[$#%>])(?: |$)/;
const FURNITURE = new RegExp(
  [
    /^(?:#|\/\/|```|~~~|--More--|\(END\)|:$|[-=]{3,}$)/, // comments, code fences, pager marks, rules
    PROMPT,
    /^(?:Script (?:started|done)|==> .{1,200} <==$)/,
  ]
    .map(({ source }) => source)
    .join('|'),
);

/** How far into a body the JSON may start. */
export const HEAD_LENGTH = 4096;

/** Removes colour codes and mail's `>` quoting from text that arrives in arbitrary pieces. Line numbers are kept. */
export class MarkupRemover {
  readonly #isQuoted: boolean;
  #code = '';
  #lineStart = '';

  constructor(head: string) {
    this.#isQuoted = QUOTED_JSON.test(head.slice(0, HEAD_LENGTH).replace(COLOUR_CODES, ''));
  }

  push(text: string, isLast: boolean): string {
    if (!this.#isQuoted && this.#code === '' && !text.includes(ESCAPE)) return text;
    const slices: string[] = [];
    for (let start = 0; start <= text.length; start += SLICE_LENGTH) {
      const isEnd = isLast && start + SLICE_LENGTH > text.length;
      const plain = this.#withoutColour(text.slice(start, start + SLICE_LENGTH), isEnd);
      slices.push(this.#isQuoted ? this.#unquoted(plain, isEnd) : plain);
    }
    return slices.join('');
  }

  #withoutColour(slice: string, isEnd: boolean): string {
    const text = this.#code + slice;
    this.#code = isEnd ? '' : (UNFINISHED_CODE.exec(text)?.[0] ?? '');
    return text
      .slice(0, text.length - this.#code.length)
      .split(COLOUR_CODES)
      .join('');
  }

  #unquoted(slice: string, isEnd: boolean): string {
    const text = this.#lineStart + slice;
    const start = this.#lineStart === MID_LINE ? 1 : 0;
    const marks = isEnd ? undefined : UNFINISHED_MARKS.exec(text)?.[0];
    this.#lineStart = marks ?? MID_LINE;
    return text
      .slice(0, text.length - (marks?.length ?? 0))
      .split(QUOTE_MARKS)
      .join('')
      .slice(start);
  }
}

/** Whether a line can be skipped anywhere in the input, such as a comment or a prompt. Never if it holds an entry. */
export function isSkippable(line: string): boolean {
  return FURNITURE.test(line) && !/^[^']*\{\s*"/.test(line.slice(0, HEAD_LENGTH));
}

export function isPrompt(line: string): boolean {
  return PROMPT.test(line);
}

/** A line that may be passed over above the first entry: not a piece of JSON, errpt output or syslog. */
export function isTitle(line: string): boolean {
  return !/^[[\]{}"<]|"\s?:|[}\]],?$|^(?:LABEL:|IDENTIFIER|[0-9A-F]{8} )|^.{0,12}\d\d:\d\d:\d\d/.test(line);
}

/** Matches a JSON string, which is left unchanged, or a syntax error that has only one possible repair. */
const STRING_OR_MISTAKE = /"(?:[^"\\]+|\\[^])*"?|\u00a0|,(?=\s*[}\]])|NaN|-?Infinity/g;

/** Repairs one entry: replaces no-break spaces, drops trailing commas, and quotes Python's NaN and Infinity. */
export function repaired(source: string): string {
  return source.replace(STRING_OR_MISTAKE, (found) => {
    if (found.startsWith('"')) return found;
    return found.length === 1 ? ' ' : `"${found}"`;
  });
}
