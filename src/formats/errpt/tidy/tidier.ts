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

/** Removes what mail, terminals and other tools added to errpt's lines, and passes each line to its host's reader. */
export class Tidier {
  /** The number of the line after the last newline. */
  nextLine = 1;
  readonly #lines: WholeLines;
  readonly #layers: Layer[] = [];
  readonly #outermost: Lines;
  #isAllIdle = true;
  /** The line number of the last unmodified rule. A `LABEL:` line directly under it skips the layers. */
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

  /** Ends the input, which makes every layer pass on the lines that it holds. */
  end(): void {
    this.#outermost.endListing();
  }

  /** Warns the sender of any pager prompts that were removed. */
  report(context: ReadContext): void {
    const others = this.#pagerMarks - 1;
    if (others >= 0)
      context.warn(others === 0 ? `${this.#firstMark}.` : `${this.#firstMark}, and ${others} more.`);
  }

  #tidy(text: string, line: number): void {
    // While no layer is active, lines that none of them would change skip the chain.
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
