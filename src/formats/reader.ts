import type { Draft } from '../entry/entry.js';
import {
  HEAD_CHARACTERS,
  type Format,
  type FormatReader,
  type SpooledDrafts,
  type ReadSettings,
} from './format.js';
import { detectFormat, FORMATS, FALLBACK_FORMAT, type InputFormat } from './formats.js';
import { Decoder } from './text/decode.js';
import { unzipped, unzippedStream } from './text/gzip.js';
import { refuseIfEndless } from './text/pieces.js';

/** The format and charset that the sender declared. Each overrides detection. */
export interface Declared {
  format?: InputFormat | undefined;
  charset?: string | undefined;
}

const NOTHING_SPOOLED: SpooledDrafts = Object.assign([], { count: 0 });

/**
 * Turns bytes, in arbitrary pieces, into drafts: it unzips, decodes, detects the format from the start of the
 * text, and passes the text to that format's reader. Drafts are parsed lazily, so iterating them can throw.
 */
export class Reader {
  /** The format that is being read, once the text has shown it. A blank input has none. */
  format: Format | undefined;
  readonly #decoder: Decoder;
  #reader: FormatReader | undefined;
  #head = '';
  /** Where the head's first character that is not blank lies. */
  #start: number | undefined;

  constructor(
    private readonly declared: Declared,
    readonly settings: ReadSettings,
    private readonly headCharacters = HEAD_CHARACTERS,
  ) {
    this.#decoder = new Decoder(
      declared.charset,
      (message) => settings.context.warn(message),
      settings.isLive,
    );
  }

  /** The drafts that were kept in the spool. Read them after `stream` has ended. */
  get spooled(): SpooledDrafts {
    return this.#reader?.spooled ?? NOTHING_SPOOLED;
  }

  /** Every draft of an input that came in one piece. */
  *whole(body: Uint8Array): Generator<Draft> {
    yield* this.#push(unzipped(body), true);
    yield* this.spooled;
  }

  /** The drafts that each piece completes. Consume them before asking for the next piece's. */
  async *stream(pieces: AsyncIterable<Buffer>): AsyncGenerator<Iterable<Draft>, void> {
    for await (const bytes of unzippedStream(pieces)) yield this.#push(bytes, false);
    yield this.#push(new Uint8Array(), true);
  }

  /** Called when a live input goes quiet. Returns the drafts that can now be taken as complete. */
  pause(): Iterable<Draft> {
    return this.#reader?.pause?.() ?? [];
  }

  #push(bytes: Uint8Array, isLast: boolean): Iterable<Draft> {
    const text = this.#decoder.push(bytes, isLast);
    if (this.#reader) return this.#reader.push(text, isLast);
    if (/\S/.test(text)) this.#start ??= this.#head.length + text.search(/\S/);
    const all = (this.#head += text);
    if (this.#start === undefined) {
      if (!isLast) refuseIfEndless(all.length);
      return [];
    }
    const headEnd = this.#start + this.headCharacters;
    const isFull = isLast || all.length >= headEnd;
    // A live input may take hours to fill the head, so detection is tried after every line.
    if (!isFull && !(this.settings.isLive && all.includes('\n', this.#start))) return [];
    const head = all.slice(0, headEnd);
    const named = this.declared.format && FORMATS[this.declared.format];
    this.format = named ?? detectFormat(head) ?? (isFull ? FALLBACK_FORMAT : undefined);
    if (!this.format) return [];
    this.#head = '';
    this.#reader = this.format.open(head, this.settings);
    return this.#reader.push(all, isLast);
  }
}
