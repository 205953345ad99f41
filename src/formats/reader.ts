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

/** What the sender says of an input. Each overrides what the content suggests. */
export interface Declared {
  format?: InputFormat | undefined;
  charset?: string | undefined;
}

const NOTHING_SPOOLED: SpooledDrafts = Object.assign([], { count: 0 });

/**
 * The one reader: bytes in, cut anywhere, and drafts out. It unzips, decodes, tells the format from the head
 * of the text, and hands the text to that format. Drafts are read as they are consumed, so a refusal can
 * come from the iteration.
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

  /** What follows the drafts that `stream` gave, once it has ended. */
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

  /** The drafts that a silence in a live input completes. */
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
    // A live input may take hours to fill the head, so each line is a chance to tell.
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
