import type { Entry } from '../../../entry/entry.js';
import { decodedKeyOf, type FieldName } from '../../../entry/fields.js';
import { parseMembers } from '../../../entry/packed.js';
import { evaluate } from '../../../match/evaluate.js';
import { isConnective, type Expression, type Leaf } from '../../../match/expression.js';
import type { Log } from '../log.js';
import { splitTrailer, type Dictionary } from './dictionaries.js';
import { membersOf } from './entries.js';

/** Dictionary entries fetched at a time. */
const PAGE = 500;
const VALUE_OVERHEAD = 80;

/** The distinct values of one dictionary field, so that a filter or a count handles each value once. */
export interface ValueIndex {
  /** The first is the empty text. */
  values: string[];
  /** For each id up to `upTo`, the index of its value. */
  codes: number[];
  upTo: number;
  indexes: Map<string, number>;
}

export function valueIndexOf(log: Log, dictionary: Dictionary, field: FieldName): ValueIndex {
  const { backend, counters, cached, cache } = log;
  const name = `${field} values ${counters.sweeps}`;
  const known = cached.get(name) as ValueIndex | undefined;
  const valueIndex = known ?? { values: [''], codes: [0], upTo: 0, indexes: new Map([['', 0]]) };
  const { values, codes, indexes } = valueIndex;
  if (valueIndex.upTo >= counters.ids[dictionary]) return valueIndex;

  const ids = backend.dictionaryIds(dictionary, valueIndex.upTo);
  let bytes = (counters.ids[dictionary] - valueIndex.upTo) * 8;
  while (codes.length <= counters.ids[dictionary]) codes.push(0);
  for (let start = 0; start < ids.length; start += PAGE) {
    for (const dictionaryEntry of backend.dictionaryEntries(dictionary, ids.slice(start, start + PAGE))) {
      const [members] = splitTrailer(membersOf(log, dictionary, dictionaryEntry));
      const value = (parseMembers(members) as Partial<Record<FieldName, string>>)[field] ?? '';
      if (!indexes.has(value)) {
        indexes.set(value, values.push(value) - 1);
        bytes += value.length + VALUE_OVERHEAD;
      }
      codes[dictionaryEntry[0]] = indexes.get(value) ?? 0;
    }
  }
  valueIndex.upTo = counters.ids[dictionary];
  return cache.put(cached, name, valueIndex, bytes);
}

/** 1 at the id of each dictionary entry whose value of `field` passes. It is as long as the dictionary. */
export function idsPassing(log: Log, dictionary: Dictionary, field: FieldName, test: Leaf): Uint8Array {
  const { counters, cached, cache } = log;
  const length = counters.ids[dictionary] + 1;
  const name = `${field} passing ${counters.sweeps} ${length} ${JSON.stringify(test)}`;
  const known = cached.get(name) as Uint8Array | undefined;
  if (known) return known;

  const { values, codes } = valueIndexOf(log, dictionary, field);
  const key = decodedKeyOf(field);
  const listed = test.op === 'in' ? new Set(test.value) : undefined;
  const passes = values.map(
    (value) =>
      listed?.has(value) ??
      evaluate(test, (key ? { decoded: { [key]: value } } : { [field]: value }) as unknown as Entry),
  );
  const wanted = new Uint8Array(length);
  // Only a finding can have the id 0.
  for (let id = dictionary === 'finding' ? 0 : 1; id < length; id++)
    if (passes[codes[id] ?? 0]) wanted[id] = 1;
  return cache.put(cached, name, wanted, length + name.length);
}

/** The same for a whole filter on the fields of one dictionary. */
export function wantedIds(log: Log, dictionary: Dictionary, filter: Expression): Uint8Array {
  if (filter.op === 'not') return wantedIds(log, dictionary, filter.left).map((wanted) => wanted ^ 1);
  if (filter.op === 'mentions') throw new Error('a search for a word is not on one dictionary');
  if (!isConnective(filter)) return idsPassing(log, dictionary, filter.field, filter);
  const right = wantedIds(log, dictionary, filter.right);
  return wantedIds(log, dictionary, filter.left).map((left, id) => {
    const passing = left + (right[id] ?? 0);
    return Number(filter.op === 'and' ? passing === 2 : filter.op === 'or' ? passing > 0 : passing === 1);
  });
}

/** The ids that are wanted, or undefined if there are more than `most`. */
export function fewIdsIn(wanted: Uint8Array, most: number): number[] | undefined {
  const ids: number[] = [];
  for (let id = -1; (id = wanted.indexOf(1, id + 1)) >= 0;) if (ids.push(id) > most) return undefined;
  return ids;
}
