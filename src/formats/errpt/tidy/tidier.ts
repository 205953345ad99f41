import { excerpt } from '../../../entry/status.js';
import type { ReadContext } from '../../context.js';
import { cleanLines, type LineSink } from '../../text/lines.js';
import { WholeLines } from '../../text/pieces.js';
import type { InputCounts } from '../listings/counts.js';
import { Captions } from '../hosts/captions.js';
import type { HostRouter } from '../hosts/router.js';
import { RULE } from '../marks.js';
import { Enclosures } from './enclosures.js';
import { Fences } from './fences.js';
import { Html } from './html.js';
import type { Layer, Lines } from './layer.js';
import { OtherPrefixes } from './other-prefixes.js';
import { LineEnds } from './line-ends.js';
import { Mail } from './mail.js';
import { Prefixes } from './prefixes.js';
import { Strings } from './strings.js';
import { Yaml } from './yaml.js';

/** From the outermost wrapping inwards. One tool's output can be a string in another's, so some come twice. */
const LAYERS: readonly (new (next: Lines) => Layer)[] = [
  Mail,
  Html,
  Fences,
  LineEnds,
  Prefixes,
  Captions,
  Yaml,
  Enclosures,
  Strings,
  LineEnds,
  Prefixes,
  OtherPrefixes,
  Captions,
];

/** A row as errpt prints it, with nothing in it that any layer would act on. */
const PLAIN_ROW = /^[0-9A-F]{8} {3}\d{10} [PTIU] [HSOU] (?!.*\d{10})[^&<>`:\\[{#$^]{1,55}$/;

/** Undoes what happened to errpt's lines after they were printed, and hands each to its host. */
export class Tidier {
  /** The number of the line after the last newline. */
  nextLine = 1;
  readonly #lines: WholeLines;
  readonly #layers: Layer[] = [];
  readonly #outermost: Lines;
  #isAllIdle = true;
  /** A label under an untouched rule is untouched too, whatever it holds. */
  #ruleLine: number | undefined;
  #pagerMarks = 0;
  #firstMark = '';

  readonly #cleaned: LineSink = {
    line: (text, line) => this.#tidy(text, line),
    pagerMark: (mark, line) => {
      this.counts.noteText(mark, line);
      if (this.#pagerMarks++ > 0) return;
      this.#firstMark = `Line ${line}: the pager mark ${excerpt(mark.trim())} was passed over`;
    },
  };

  constructor(
    head: string,
    private readonly router: HostRouter,
    private readonly counts: InputCounts,
  ) {
    this.#lines = new WholeLines(head);
    for (const Kind of LAYERS.toReversed()) this.#layers.unshift(new Kind(this.#layers[0] ?? router));
    this.#outermost = this.#layers[0] ?? router;
  }

  /** Whether part of a line is waiting for its end. Hyphens alone are the start of the next entry's rule. */
  get isInsideLine(): boolean {
    return /[^-]/.test(this.#lines.held);
  }

  push(piece: string, isLast: boolean): void {
    const text = this.#lines.push(piece, isLast, this.nextLine);
    this.nextLine = cleanLines(text, this.#cleaned, this.nextLine);
  }

  /** Hands on whatever waits for another line. */
  end(): void {
    this.#outermost.endListing();
  }

  /** Tells the sender what was taken out. */
  report(context: ReadContext): void {
    const others = this.#pagerMarks - 1;
    if (others >= 0)
      context.warn(others === 0 ? `${this.#firstMark}.` : `${this.#firstMark}, and ${others} more.`);
  }

  #tidy(text: string, line: number): void {
    // Nearly every line of a tidy text takes one of these short cuts.
    if (this.#isAllIdle) {
      const host = this.router.unnamed;
      if (host.isInEntry) return host.line(text, line);
      if (text === '') return host.line(text, line);
      if (PLAIN_ROW.test(text)) return host.plainRow(text, line);
      if (this.#ruleLine === line - 1 && text.startsWith('LABEL:')) return host.line(text, line);
      if (text === RULE) this.#ruleLine = line;
    }
    this.counts.noteText(text, line);
    this.#outermost.line(text, line);
    this.#isAllIdle = this.router.isIdle && this.#layers.every((layer) => layer.isIdle);
  }
}
