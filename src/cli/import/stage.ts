import type { Draft } from '../../entry/entry.js';
import type { SpooledDrafts } from '../../formats/format.js';
import type { Reader } from '../../formats/reader.js';
import { identityAssigner } from '../../formats/file-identity.js';
import type { Input } from './input.js';

/** Reads an input to its end before anything is sent, so that a refusal stores none of it. */
export async function stage({ bytes, modified }: Input, reader: Reader): Promise<SpooledDrafts> {
  const identify = identityAssigner(modified);
  const list = reader.settings.spool.newList<Draft[]>();
  let count = 0;
  for await (const completed of reader.stream(bytes)) {
    const drafts = Array.from(completed, identify);
    count += drafts.length;
    if (drafts.length > 0) list.add(drafts);
  }
  return {
    count: count + reader.spooled.count,
    *[Symbol.iterator]() {
      for (const drafts of list.takeAll()) yield* drafts;
      yield* reader.spooled;
    },
  };
}
