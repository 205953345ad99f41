import type { Draft } from '../entry/entry.js';
import { contextFor, type Origin } from './context.js';
import { identityAssigner } from './file-identity.js';
import { inMemory } from './format.js';
import { Reader, type Declared } from './reader.js';
import { Warnings } from './text/warnings.js';

/** Plain data, so that it can be sent to a worker. */
export type ReadOptions = Declared &
  Origin & {
    /** Present if the input is a file whose entries are to be stored only once. */
    file?: { modified: number | undefined } | undefined;
  };

export interface ReadResult {
  /** Oldest first. They are read as they are consumed, once, so a refusal can come from the iteration. */
  drafts: Iterable<Draft>;
  /** Complete once the drafts have been consumed. */
  warnings(): string[];
  /** The name of the format that was read, known by then too. A blank body has none. */
  format(): string | undefined;
}

function* identified(drafts: Iterable<Draft>, modified: number | undefined): Generator<Draft> {
  const identify = identityAssigner(modified);
  for (const draft of drafts) yield identify(draft);
}

/** Reads the body of a write, in any format and encoding, gzipped or not. */
export function readEntries(body: Uint8Array, options: ReadOptions): ReadResult {
  const warnings = new Warnings();
  const reader = new Reader(options, inMemory(contextFor(options, (message) => warnings.add(message))));
  const drafts = options.file ? identified(reader.whole(body), options.file.modified) : reader.whole(body);
  return { drafts, warnings: () => warnings.list(), format: () => reader.format?.name };
}
