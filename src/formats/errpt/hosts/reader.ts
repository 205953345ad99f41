import type { ReadSettings } from '../../format.js';
import { EntrySplitter, type SplitSink } from '../split/splitter.js';
import type { Caption } from './names.js';
import type { HostLines } from './router.js';
import type { Titles } from './titles.js';
import type { ListingReader } from '../listings/reader.js';
import type { LiveListings } from '../listings/live.js';
import { JoinedLines, type EntryLines } from '../tidy/joined-lines.js';
import { WrappedRules } from '../tidy/wrapped-rules.js';

type Refuse = ReadSettings['refuse'];

/** Passes errors to `refuse`, which decides whether reading continues. */
function reportingErrors(sink: SplitSink, refuse: Refuse): SplitSink {
  const attempt = (work: () => void): void => {
    try {
      work();
    } catch (error) {
      refuse(error);
    }
  };
  return {
    detail: (block) => attempt(() => sink.detail(block)),
    row: (text, line) => attempt(() => sink.row(text, line)),
    header: (text, line) => sink.header(text, line),
    other: (text, line) => attempt(() => sink.other(text, line)),
  };
}

/** The end of the chain of layers: passes each line to the splitter. */
class TidyLines implements EntryLines {
  constructor(
    private readonly splitter: EntrySplitter,
    private readonly reader: ListingReader,
    private readonly titles: Titles,
    readonly refuse: Refuse,
  ) {}

  get isInEntry(): boolean {
    return this.splitter.isInEntry;
  }

  get isOperatorText(): boolean {
    return this.splitter.isOperatorText;
  }

  line(text: string, number: number): void {
    this.splitter.push(text, number);
  }

  wrappedAt(width: number): void {
    this.splitter.nextWidth = width;
  }

  endListing(): void {
    this.splitter.end();
    this.reader.endListing();
  }

  caption(caption: Caption): void {
    this.endListing();
    this.titles.caption(caption);
  }
}

/** Turns the lines of one host into its entries. */
export class HostReader extends WrappedRules implements HostLines {
  readonly #splitter: EntrySplitter;

  constructor(
    private readonly reader: ListingReader,
    titles: Titles,
    refuse: Refuse,
  ) {
    const splitter = new EntrySplitter(reportingErrors(reader, refuse));
    super(new JoinedLines(new TidyLines(splitter, reader, titles, refuse)));
    this.#splitter = splitter;
  }

  override get isInEntry(): boolean {
    return this.#splitter.isInEntry;
  }

  plainRow(text: string, number: number): void {
    if (this.isIdle && this.next.isIdle) this.#splitter.push(text, number);
    else this.line(text, number);
  }

  flushRow(): void {
    this.reader.flushRow();
  }

  /** Delivers the open entry of a live input as it stands. */
  deliverEarly(sink: LiveListings): void {
    const block = this.#splitter.peek();
    if (block) sink.deliverEarly(block, () => this.reader.begin('details', block.numbers[0] ?? 1));
  }
}
