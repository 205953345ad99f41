import type { Reading } from '../format.js';
import { EntrySplitter, type PieceSink } from './boundaries.js';
import type { Caption } from './hosts/names.js';
import type { HostLines } from './hosts/router.js';
import type { Titles } from './hosts/titles.js';
import type { ListingReader } from './listings.js';
import type { LiveListings } from './live.js';
import { RunTogether, type EntryLines } from './tidy/run-together.js';
import { WrappedRules } from './tidy/wrapped-rules.js';

type Refuse = Reading['refuse'];

/** Lets the reading go on after a piece that cannot be read, if its way in allows that. */
function forgiving(sink: PieceSink, refuse: Refuse): PieceSink {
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

/** Where tidy lines leave the layers for the splitter. */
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

  cut(): void {
    this.splitter.end();
    this.reader.cut();
  }

  caption(caption: Caption): void {
    this.cut();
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
    const splitter = new EntrySplitter(forgiving(reader, refuse));
    super(new RunTogether(new TidyLines(splitter, reader, titles, refuse)));
    this.#splitter = splitter;
  }

  override get isInEntry(): boolean {
    return this.#splitter.isInEntry;
  }

  plainRow(text: string, number: number): void {
    if (this.isIdle && this.next.isIdle) this.#splitter.push(text, number);
    else this.line(text, number);
  }

  settle(): void {
    this.reader.settle();
  }

  /** Delivers the open entry of a live input as it stands. */
  deliverEarly(sink: LiveListings): void {
    const block = this.#splitter.peek();
    if (block) sink.deliverEarly(block, () => this.reader.begin('details', block.numbers[0] ?? 1));
  }
}
