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
    // A plain loop: this is called several times for every object, and findLast is much slower.
    let value: unknown;
    for (const member of this.members) if (member[0] === key) value = member[1];
    return value;
  }

  hasAny(keys: readonly string[]): boolean {
    return keys.some((key) => this.get(key) !== undefined);
  }

  /** Whether it uses errlogd's own field names. If so, a key that a logger also uses does not identify that logger. */
  get usesOwnFields(): boolean {
    return this.hasAny(['description', 'label']);
  }
}

/** Forces a member to be stored as an attribute, even if its name is that of a field. */
export function asAttribute([key, value]: Member): Member {
  return ['attributes', { [key]: value }];
}

/** One program's way of writing entries as JSON. */
export interface Dialect {
  /**
   * Keys typical of the dialect. It is tried only on objects with one of them, or on every object if none are
   * listed.
   */
  marks?: readonly string[];
  recognises(object: JsonObject): boolean;
  /** The object's entries, oldest first, each with the object's line. */
  read(object: JsonObject, context: ReadContext): Iterable<Draft>;
}
