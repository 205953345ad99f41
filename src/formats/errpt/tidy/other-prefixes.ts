import { looksLikeHost, mayBeHost } from '../hosts/names.js';
import { HOST_PREFIX } from '../hosts/styles.js';
import { BOUNDARY_LINE, COMMAND_LINE, HEADER_PATTERN, opensEntries, ROW_START } from '../marks.js';
import { Layer, type Numbered } from './layer.js';
import { TIME } from './prefixes.js';

const LONGEST_PREFIX = 120;
const MARK = new RegExp(
  String.raw`(?<=\s)(?:${HEADER_PATTERN}|${ROW_START}|LABEL:\s+\w+$)|(?<!-)-{75}(?:$| ?LABEL:)`,
);
const ANY_TIME = new RegExp(TIME);
/** Ant's prefix for a command's output. Any other single word could be a host name. */
const NO_HOST = /^\s*\[(?:ssh)?exec\]\s*$/;

/** Whether the prefix may name a host, in which case it must not be removed. */
function mayNameHost(prefix: string): boolean {
  const words: string[] = prefix.replace(ANY_TIME, ' ').match(/[A-Za-z\d][\w.-]+/g) ?? [];
  if (words.some(looksLikeHost) || HOST_PREFIX.test(prefix)) return true;
  // A syslog header has a host and a tag after its time.
  const suspects = words.length === 1 || prefix.search(ANY_TIME) === 0 ? words : [];
  return suspects.some(mayBeHost) && !NO_HOST.test(prefix);
}

/** The text on the line before a header, row, rule or `LABEL:`. */
function prefixOf(text: string): string | undefined {
  const at = text.slice(0, 4 * LONGEST_PREFIX).search(MARK);
  if (at < 1 || at > LONGEST_PREFIX || opensEntries(text) || COMMAND_LINE.test(text)) return undefined;
  const prefix = text.slice(0, at);
  return mayNameHost(prefix) ? undefined : prefix;
}

/** A pattern for the same prefix with any time in it, or alone on an otherwise empty line. */
function patternOf(prefix: string): RegExp {
  const parts = prefix.trimEnd().split(ANY_TIME);
  const text = parts.map((part) => part.replace(/[^\w\s]/g, '\\$&')).join(`(?:${TIME})`);
  return new RegExp(`^${text}(?:${prefix.slice(prefix.trimEnd().length)}|$)`);
}

/** Removes any other prefix that every line has, such as `[INFO] `. It must appear on two consecutive lines. */
export class OtherPrefixes extends Layer {
  #pattern: RegExp | undefined;
  #first: (Numbered & { prefix: string }) | undefined;

  get isIdle(): boolean {
    return !this.#pattern && !this.#first;
  }

  line(text: string, number: number): void {
    if (this.#first) this.#confirm(this.#first, text);
    const found = this.#pattern?.exec(text)?.[0];
    if (found !== undefined) return this.next.line(text.slice(found.length), number);
    const prefix = this.#pattern || !this.isInEntry ? prefixOf(text) : undefined;
    if (prefix !== undefined || BOUNDARY_LINE.test(text)) this.#pattern = undefined;
    if (prefix === undefined) this.next.line(text, number);
    else this.#first = { text, number, prefix };
  }

  protected override flush(): void {
    const first = this.#first;
    this.#first = undefined;
    if (first) this.next.line(first.text, first.number);
  }

  #confirm({ text, number, prefix }: Numbered & { prefix: string }, next: string): void {
    const pattern = patternOf(prefix);
    if (!pattern.test(next)) return this.flush();
    this.#first = undefined;
    this.#pattern = pattern;
    this.next.endListing();
    // The sender should see what was taken off.
    if (/\w/.test(prefix)) this.next.line(prefix.trim(), number);
    this.next.line(text.slice(prefix.length), number);
  }
}
