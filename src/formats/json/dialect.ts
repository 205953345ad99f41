import type { Draft } from '../../entry/entry.js';
import type { ReadContext } from '../context.js';
import type { Member } from './exact.js';

/** An object as it was written: its members in order, repeated keys included. */
export class JsonObject {
  constructor(
    readonly members: Member[],
    /** Where it began in the input. */
    readonly line: number | undefined,
  ) {}

  /** The last value of a key. */
  get(key: string): unknown {
    // Several dialects ask this of every object, and findLast is much slower.
    let value: unknown;
    for (const member of this.members) if (member[0] === key) value = member[1];
    return value;
  }

  hasAny(keys: readonly string[]): boolean {
    return keys.some((key) => this.get(key) !== undefined);
  }

  /** Whether it says its piece in errlogd's own words, so that a key which it shares with a logger is chance. */
  get usesOwnFields(): boolean {
    return this.hasAny(['description', 'label']);
  }
}

/** Makes a member an attribute before the common rules can take it for a field. */
export function asAttribute([key, value]: Member): Member {
  return ['attributes', { [key]: value }];
}

/** One program's way of writing entries as JSON. */
export interface Dialect {
  /** It is asked only about objects that have one of these keys. Without marks, it is asked about every one. */
  marks?: readonly string[];
  recognises(object: JsonObject): boolean;
  /** The object's entries, oldest first, each with the object's line. */
  read(object: JsonObject, context: ReadContext): Iterable<Draft>;
}
