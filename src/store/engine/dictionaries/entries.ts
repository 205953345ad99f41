import { hashText } from '../../blocks/bloom.js';
import type { SerializedFields } from '../../chunks/serialize.js';
import type { DictionaryEntry, LogState } from '../backend.js';
import { damaged, type Log } from '../log.js';
import { NO_FINDING, splitTrailer, type Dictionary } from './dictionaries.js';

/** The bytes that a cached dictionary entry takes besides its text. */
const OVERHEAD = 160;
const NOTHING = new Uint8Array();

export const NO_FIELDS: SerializedFields = { members: NOTHING, trailer: NOTHING };

export function membersOf(
  log: LogState,
  dictionary: Dictionary,
  [id, digest, members]: DictionaryEntry,
): string {
  if (hashText(members) === digest) return members;
  throw damaged(log, `the fields that entries share as ${dictionary} ${id}`);
}

/** This thread's cache of serialized dictionary entries, by id. Ids are never reused, so it cannot go stale. */
export function serializedOf(
  { cached }: Pick<Log, 'cached'>,
  dictionary: Dictionary,
): Map<number, SerializedFields> {
  return (
    (cached.get(dictionary) as Map<number, SerializedFields> | undefined) ??
    new Map<number, SerializedFields>()
  );
}

export function cacheSerialized(
  log: Omit<Log, 'backend'>,
  dictionary: Dictionary,
  serialized: Map<number, SerializedFields>,
  dictionaryEntries: DictionaryEntry[],
): void {
  let bytes = 0;
  for (const dictionaryEntry of dictionaryEntries) {
    const [members, trailer] = splitTrailer(membersOf(log, dictionary, dictionaryEntry));
    serialized.set(dictionaryEntry[0], {
      members: Buffer.from(members),
      trailer: trailer ? Buffer.from(trailer) : NOTHING,
    });
    bytes += members.length + trailer.length + OVERHEAD;
  }
  log.cache.put(log.cached, dictionary, serialized, bytes);
}

const RECENT_SLOTS = 4096;
const SAMPLES = 24;

/** Ids by text. Hashing a long text costs more than comparing it, so a few of its characters pick a guess first. */
class Ids {
  readonly #all = new Map<string, [text: string, id: number]>();
  readonly #recent = new Array<[text: string, id: number] | undefined>(RECENT_SLOTS);

  get size(): number {
    return this.#all.size;
  }

  get(text: string): number | undefined {
    let hash = text.length;
    // Names come first, and serial numbers anywhere.
    for (let at = 10; at < SAMPLES && at < text.length; at++)
      hash = Math.imul(hash, 31) + text.charCodeAt(at);
    for (let at = text.length - 2; at >= SAMPLES; at -= 1 + (text.length >> 4))
      hash = Math.imul(hash, 31) + text.charCodeAt(at);
    const slot = Math.imul(hash, 0x9e3779b1) >>> 20;
    const guess = this.#recent[slot];
    return (guess?.[0] === text ? guess : (this.#recent[slot] = this.#all.get(text)))?.[1];
  }

  set(text: string, id: number): void {
    // A copy, because a slice would keep its whole entry in memory.
    const copy = Buffer.from(text).toString();
    this.#all.set(copy, [copy, id]);
  }
}

/** The id of each of `texts`, which are a group's JSON members. Those that are new are added. */
export function idsOf(log: Log, dictionary: Dictionary, texts: string[]): number[] {
  const { backend, counters, cached, cache } = log;
  const name = `${dictionary} ids ${counters.sweeps}`;
  const known = (cached.get(name) as Ids | undefined) ?? new Ids();
  const ids = texts.map((text) => (text === '' && dictionary === 'finding' ? NO_FINDING : known.get(text)));
  const unknown = new Set(texts.filter((_, index) => ids[index] === undefined));
  if (unknown.size === 0) return ids as number[];

  const digests = new Map([...unknown].map((text) => [text, hashText(text)]));
  const knowsAll = known.size === counters.ids[dictionary];
  const stored = knowsAll
    ? []
    : backend.dictionaryEntriesByDigest(dictionary, [...new Set(digests.values())]);
  const storedIds = new Map(stored.map(([id, , members]) => [members, id]));
  const added: DictionaryEntry[] = [];
  let bytes = cached.has(name) ? 0 : RECENT_SLOTS * 8;
  for (const [text, digest] of digests) {
    let id = storedIds.get(text);
    if (id === undefined) added.push([(id = ++counters.ids[dictionary]), digest, text]);
    known.set(text, id);
    bytes += text.length + OVERHEAD;
  }
  if (added.length > 0) backend.addDictionaryEntries(dictionary, added);
  cache.put(cached, name, known, bytes);
  return texts.map((text, index) => ids[index] ?? known.get(text) ?? 0);
}
