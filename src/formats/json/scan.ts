/** Finds where JSON values begin and end without building them, and without recursion. */

const PLAIN_TEXT = /[^"\\\n]*/y;
const SCALAR = /[^\s,\]}]*/y;

/** The offset after whatever a sticky pattern matches at `start`. */
export function skip(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

/** Blanks, control characters but for the ESC of a colour code, no-break spaces and byte-order marks. */
export function isBlank(code: number): boolean {
  return (code <= 0x20 && code !== 0x1b) || code === 0xa0 || code === 0xfeff;
}

export function skipBlanks(text: string, start: number): number {
  let offset = start;
  while (offset < text.length && isBlank(text.charCodeAt(offset))) offset++;
  return offset;
}

/** The offset of the quote that closes a string, or of the line end that breaks it. */
export function closingQuote(text: string, opening: number): number {
  let offset = skip(PLAIN_TEXT, text, opening + 1);
  while (text[offset] === '\\') offset = skip(PLAIN_TEXT, text, Math.min(offset + 2, text.length));
  return offset;
}

/**
 * The offset after the value at `start`. A malformed value ends at the first character that cannot continue it, so
 * that one bad line does not take the following ones with it; JSON.parse then reports the error. Unless the text
 * `isWhole`, a value that may continue past its end gives Infinity.
 */
export function endOfValue(text: string, start: number, isWhole = true): number {
  const unlessCut = (end: number, reached = end): number =>
    isWhole || reached < text.length ? end : Infinity;
  if (text[start] === '"') {
    const quote = closingQuote(text, start);
    return unlessCut(Math.min(quote + 1, text.length), quote);
  }
  if (text[start] !== '{' && text[start] !== '[') return unlessCut(skip(SCALAR, text, start));
  let depth = 0;
  let valueMayOpen = true;
  let end = start;
  for (let offset = start; offset < text.length; offset++) {
    if (isBlank(text.charCodeAt(offset))) continue;
    const character = text[offset];
    if (character === '"') {
      offset = closingQuote(text, offset);
      if (text[offset] !== '"') return unlessCut(offset);
    } else if (character === '{' || character === '[') {
      if (!valueMayOpen) return end;
      depth++;
    } else if ((character === '}' || character === ']') && --depth === 0) {
      return offset + 1;
    }
    valueMayOpen = character === ':' || character === ',' || character === '[';
    end = offset + 1;
  }
  return unlessCut(end, text.length);
}

/** The keys of a valid object in order, repeats included, each with the text of its value. */
export function* sourceMembers(object: string): Generator<[string, string]> {
  let offset = skipBlanks(object, 1);
  while (object[offset] === '"') {
    const keyEnd = endOfValue(object, offset);
    const start = skipBlanks(object, object.indexOf(':', keyEnd) + 1);
    const end = endOfValue(object, start);
    yield [JSON.parse(object.slice(offset, keyEnd)) as string, object.slice(start, end)];
    offset = skipBlanks(object, skipBlanks(object, end) + 1);
  }
}

/** The text of each item of a valid array. */
export function* sourceItems(array: string): Generator<string> {
  for (let start = skipBlanks(array, 1); start < array.length - 1;) {
    const end = endOfValue(array, start);
    yield array.slice(start, end);
    start = skipBlanks(array, skipBlanks(array, end) + 1);
  }
}

/** The text without the blanks between its tokens. */
export function squeeze(json: string): string {
  let squeezed = '';
  let kept = 0;
  for (let offset = 0; offset < json.length; offset++) {
    if (json[offset] === '"') {
      offset = closingQuote(json, offset);
    } else if (isBlank(json.charCodeAt(offset))) {
      squeezed += json.slice(kept, offset);
      kept = skipBlanks(json, offset);
      offset = kept - 1;
    }
  }
  return squeezed + json.slice(kept);
}
