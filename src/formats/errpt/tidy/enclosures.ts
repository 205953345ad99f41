import { HEADER_PATTERN, holdsErrpt, opensEntries, ROW_START } from '../marks.js';
import { Layer } from './layer.js';

const OPENER = new RegExp(
  String.raw`(?<mark>(?<=^|[\s=,(:])["'\u201c\u2018]|<(?<tag>[a-z][\w:-]{0,40})(?: [^<>]{0,200})?>|\[(?<forum>quote|b|i|pre|tt)(?:=[^\]]{0,80})?\]|\*\*(?=\w))(?=[^"'<]{0,120}?(?:${HEADER_PATTERN}|${ROW_START}|-{75}|LABEL:\s))`,
);
const SHORTEST_LINE = 8;
const FURTHEST_OPENER = 400;
const CLOSERS: Record<string, string> = { '\u201c': '\u201d', '\u2018': '\u2019' };
/** What may follow a closing quote: the rest of a call, a list or a table's row. */
const AFTER_QUOTE = /^(?:[\s;)\]}.]{0,8}|,.{0,200})$/;

function isQuote(mark: string): boolean {
  return mark.length === 1;
}

/** Where the mark closes the listing in this line, or -1. Quotes in an entry's text come in pairs. */
function closerAt(text: string, closer: string): number {
  const at = text.lastIndexOf(closer);
  if (at === -1 || !isQuote(closer)) return at;
  return AFTER_QUOTE.test(text.slice(at + 1)) && text.split(closer, 1000).length % 2 === 0 ? at : -1;
}

/** Removes quotes or tags that open on the first line of a listing and close on its last. */
export class Enclosures extends Layer {
  #closer: string | undefined;

  get isIdle(): boolean {
    return this.#closer === undefined;
  }

  line(text: string, number: number): void {
    const rest = this.#closer === undefined && !this.isInEntry ? this.#open(text, number) : text;
    const closer = this.#closer;
    const at = closer === undefined ? -1 : closerAt(rest, closer);
    if (closer === undefined || at === -1) return this.next.line(rest, number);
    this.#closer = undefined;
    this.next.line(rest.slice(0, at).trimEnd(), number);
    // Bold type marks a row, not the end of its listing.
    if (closer !== '**') this.next.endListing();
    const after = rest.slice(at + closer.length).trim();
    if (after !== '') this.next.line(after, number);
  }

  /** Returns the line without its opening mark and what stands before that. */
  #open(text: string, number: number): string {
    const found = text.length > SHORTEST_LINE && OPENER.exec(text.slice(0, FURTHEST_OPENER));
    if (!found || opensEntries(text) || holdsErrpt(found[0])) return text;
    const { mark = '', tag, forum } = found.groups ?? {};
    const closer = (tag && `</${tag}>`) ?? (forum && `[/${forum}]`) ?? CLOSERS[mark] ?? mark;
    const rest = text.slice(found.index + mark.length);
    if (mark === '**' && !rest.endsWith(mark)) return text;
    // A string on one line is left to the layer that undoes its escapes.
    if (/^["']$/.test(mark) && (rest.includes(mark) || rest.includes('\\n'))) return text;
    const before = text.slice(0, found.index).trim();
    if (before !== '') this.next.line(before, number);
    this.#closer = closer;
    return rest;
  }
}
