import { holdsErrpt, opensEntries } from '../marks.js';
import { isBesideOutput, unescapeString } from './escapes.js';
import { Layer } from './layer.js';

/** A bracket, or a quote where JSON or Python could open a string. */
const TOKEN = /[[\]]|(?<=(?:^|[[{(,:=])\s{0,80}[ub]?)["']/g;
const OPENS_LIST = /^\s*(?:"[^"]{1,200}": ?)?\[$/;
const LIST_LINE = /^\s*(?:["'\]]|$)/;
const ESCAPED_BREAK = /\\n(?:LABEL:|IDENTIFIER|[0-9A-F]{8} )/;

/** The index of the quote that closes the string, or -1. */
function closingQuote(text: string, opening: number): number {
  for (let at = opening + 1; at < text.length; at++) {
    if (text[at] === '\\') at++;
    else if (text[at] === text[opening]) return at;
  }
  return -1;
}

/** Takes listings out of quoted strings, and lists of them, in text that is not JSON as a whole. */
export class Strings extends Layer {
  #key = '';
  #list: 'output' | 'other' | undefined;
  /** Ansible prints `stdout`, and then the same again as `stdout_lines`. */
  #hasReadOutput = false;

  get isIdle(): boolean {
    return this.#list === undefined;
  }

  line(text: string, number: number): void {
    if (this.#list && !LIST_LINE.test(text)) this.#closeList();
    if (this.#list) return this.#scan(text, number);
    if (this.isInEntry) return this.next.line(text, number);
    const isEscaped = ESCAPED_BREAK.test(text);
    const mayBeQuoted = /["']/.test(text) && !opensEntries(text) && (isEscaped || holdsErrpt(text));
    if (
      OPENS_LIST.test(text) ||
      (mayBeQuoted && /^\s*[ub]?["'[{]|["']: ?[ub]?["'[]|[=:] ?\[?["']/.test(text))
    ) {
      this.#scan(text, number);
    } else if (isEscaped) {
      this.sendDecoded(unescapeString(text), number);
      this.endListing();
    } else this.next.line(text, number);
  }

  protected override flush(): void {
    this.#list = undefined;
    this.#hasReadOutput = false;
  }

  #scan(text: string, number: number): void {
    let end = 0;
    // errpt text outside the strings is passed on, so that it is refused and not silently lost.
    const skipTo = (index: number): void => {
      const between = text.slice(end, index);
      if (holdsErrpt(between)) this.next.line(between, number);
    };
    for (;;) {
      TOKEN.lastIndex = end;
      const token = TOKEN.exec(text);
      if (!token) break;
      const { 0: mark, index } = token;
      const close = mark === '[' || mark === ']' ? index : closingQuote(text, index);
      if (close === -1) break;
      skipTo(index);
      end = close + 1;
      if (mark === '[') this.#list = isBesideOutput(this.#key, this.#hasReadOutput) ? 'other' : 'output';
      else if (mark === ']') this.#closeList();
      else if (text[end] === ':') this.#readKey(text.slice(index + 1, close));
      else this.#readValue(unescapeString(text.slice(index + 1, close)), number);
    }
    skipTo(text.length);
  }

  #readKey(key: string): void {
    if (this.#list) this.#closeList();
    this.#key = key;
    if (!key.endsWith('_lines')) this.#hasReadOutput = false;
  }

  #readValue(value: string, number: number): void {
    if (this.#list === 'other' && (this.#hasReadOutput || !holdsErrpt(value))) return;
    if (!this.#list && !holdsErrpt(value)) return;
    this.sendDecoded(value, number);
    // A line that is one string, with no key, is from a list whose start was not pasted.
    if (!this.#list && this.#key === '' && !value.includes('\n')) this.#list = 'output';
    if (this.#list) return;
    this.#hasReadOutput = this.#key.endsWith('stdout');
    this.next.endListing();
  }

  #closeList(): void {
    this.#list = undefined;
    this.#key = '';
    this.#hasReadOutput = false;
    this.next.endListing();
  }
}
