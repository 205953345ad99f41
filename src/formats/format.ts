import type { Draft } from '../entry/entry.js';
import type { ReadContext } from './context.js';
import { MEMORY_SPOOL, type Spool } from './spool.js';

/** The settings that differ between an HTTP write, an import and a followed file. */
export interface ReadSettings {
  context: ReadContext;
  spool: Spool;
  /** Whether the input may never end. Entries are then returned as they are read, and cannot be reordered. */
  isLive: boolean;
  /** Called for an entry that cannot be read. It throws to stop reading, or returns to continue with the next. */
  refuse(error: unknown): void;
}

/** Entries that were kept in the spool until the end of the input, in the order to store them. */
export interface SpooledDrafts extends Iterable<Draft> {
  readonly count: number;
}

/** Reads one input. The entries must not depend on how the text is split into pieces. */
export interface FormatReader {
  /** The entries that this piece completes. Consume them before the next call. */
  push(text: string, isLast: boolean): Iterable<Draft>;
  /** Called when a live input goes quiet. Returns the entries that can now be taken as complete. */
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
