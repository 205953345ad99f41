import type { Draft } from '../../entry/entry.js';
import type { HeldDrafts } from '../../formats/format.js';
import type { Reader } from '../../formats/reader.js';
import { identifier } from '../../formats/file-identity.js';
import type { Input } from './input.js';

/** Reads an input to its end before anything is sent, so that a refusal stores none of it. */
export async function stage({ bytes, modified }: Input, reader: Reader): Promise<HeldDrafts> {
  const identify = identifier(modified);
  const shelf = reader.reading.spool.newShelf<Draft[]>();
  let count = 0;
  for await (const completed of reader.stream(bytes)) {
    const drafts = Array.from(completed, identify);
    count += drafts.length;
    if (drafts.length > 0) shelf.add(drafts);
  }
  return {
    count: count + reader.held.count,
    *[Symbol.iterator]() {
      for (const drafts of shelf.takeAll()) yield* drafts;
      yield* reader.held;
    },
  };
}
