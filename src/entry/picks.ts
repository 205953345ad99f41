import { batchOf, entriesOf, type Batch } from './batch.js';
import type { Entry } from './entry.js';
import {
  attributeOf,
  DECODED_FIELDS,
  decodedKeyOf,
  ENTRY_FIELDS,
  findField,
  tagOf,
  type FieldName,
} from './fields.js';
import { LIMITS } from './limits.js';
import { excerpt, invalid } from './status.js';
import { didYouMean } from './suggest.js';

/** What `fields=` can name: a key of an entry, `attributes.NAME` or `decoded.KEY`. */
export type Picked = keyof Entry | FieldName;

/** Reads comma lists of names. Undefined, which stands for whole entries, if none is given. */
export function readPicks(lists: string | string[] | undefined): Picked[] | undefined {
  const names = [lists ?? []]
    .flat()
    .flatMap((list) => list.split(','))
    .map((name) => name.trim())
    .filter(Boolean);
  if (names.length > LIMITS.pickedFields) throw invalid(`fields takes at most ${LIMITS.pickedFields} names.`);
  const picks = names.map((name) => {
    const field = ENTRY_FIELDS.find((key) => key.toLowerCase() === name.toLowerCase()) ?? findField(name);
    if (field && tagOf(field) !== undefined)
      throw invalid(`Entries do not hold ${field}. GET /hosts has the hosts' tags.`);
    if (field) return field;
    throw invalid(
      `Unknown field ${excerpt(name)} in fields.${didYouMean(name, [...ENTRY_FIELDS, ...DECODED_FIELDS])}`,
    );
  });
  return picks.length > 0 ? [...new Set(picks)] : undefined;
}

/** The entry with only its `sequence` and the keys picked, in their order. */
export function pick(entry: Entry, picks: readonly Picked[]): Partial<Entry> {
  const picked: Record<string, unknown> = { sequence: entry.sequence };
  for (const name of picks) {
    const inner = attributeOf(name) ?? decodedKeyOf(name);
    if (inner === undefined) {
      picked[name] = entry[name as keyof Entry];
      continue;
    }
    const outer = attributeOf(name) === undefined ? 'decoded' : 'attributes';
    const members = (entry[outer] ?? {}) as Record<string, unknown>;
    if (Object.hasOwn(members, inner))
      picked[outer] = { ...(picked[outer] as object), [inner]: members[inner] };
  }
  return picked;
}

export function pickBatch(batch: Batch, picks: readonly Picked[]): Batch {
  return batchOf(entriesOf(batch).map((entry) => pick(entry, picks)));
}
