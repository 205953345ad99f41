import type { Draft } from '../entry/entry.js';
import type { ReadContext } from './context.js';
import { MEMORY_SPOOL, type Spool } from './spool.js';

/** What differs between the ways in. */
export interface ReadSettings {
  context: ReadContext;
  spool: Spool;
  /** Whether the input may never end, so that each entry is wanted as it appears and none can be reordered. */
  isLive: boolean;
  /** Told of an entry that cannot be read. It throws to stop, or returns to go on with the next. */
  refuse(error: unknown): void;
}

/** Entries that had to wait in the spool for the end of the input, in the order to store them. */
export interface SpooledDrafts extends Iterable<Draft> {
  readonly count: number;
}

/** Reads one input. Where its text is cut must make no difference to the entries. */
export interface FormatReader {
  /** The entries that this piece completes. Consume them before the next call. */
  push(text: string, isLast: boolean): Iterable<Draft>;
  /** The entries that a silence in a live input completes. */
  pause?(): Iterable<Draft>;
  /** Complete after the last piece. */
  readonly spooled?: SpooledDrafts | undefined;
}

/** `head` is the start of the text: HEAD_CHARACTERS past any blanks, or less if it is short or live. */
export interface Format {
  name: string;
  recognises(head: string): boolean;
  /** The head is pushed afterwards like any other text. */
  open(head: string, settings: ReadSettings): FormatReader;
}

export const HEAD_CHARACTERS = 32 * 1024;

export function rethrow(error: unknown): never {
  throw error;
}

/** For an input that is all in memory, and is stored whole or not at all. */
export function inMemory(context: ReadContext): ReadSettings {
  return { context, spool: MEMORY_SPOOL, isLive: false, refuse: rethrow };
}

/** Reads a whole text of a known format, such as a listing inside a JSON string. */
export function* readText(format: Format, text: string, context: ReadContext): Generator<Draft> {
  const reader = format.open(text.slice(0, HEAD_CHARACTERS), inMemory(context));
  yield* reader.push(text, true);
  yield* reader.spooled ?? [];
}
