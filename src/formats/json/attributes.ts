import { excerpt, messageOf, unreadable } from '../../entry/status.js';
import { JsonSource, membersOf } from './exact.js';
import { squeeze } from './scan.js';

/** Flattened names repeat their whole path, so an object past these bounds is stored as JSON text instead. */
const FLATTENED_DEPTH = 4;
const FLATTENED_PATH = 64;

function spellForJson(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (value instanceof Set) return [...(value as Set<unknown>)];
  return value instanceof Error || value instanceof Map ? Object.fromEntries(membersOf(value) ?? []) : value;
}

/** Any value as text: a string as it is, bytes as base64, and an array or object as JSON. */
export function textOf(value: unknown): string {
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof JsonSource) return squeeze(value.text);
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? String(value) : value.toISOString();
  try {
    return JSON.stringify(value, spellForJson);
  } catch (error) {
    throw unreadable(`A value has no JSON form (${excerpt(messageOf(error))}). Pass plain data.`);
  }
}

/** Gathers an entry's attributes. Nothing is overwritten: a name that is taken gets `_2`, `_3` and so on. */
export class Attributes {
  values: Record<string, string> | undefined;
  #lastSuffix: Map<string, number> | undefined;

  add(name: string, value: string): void {
    const values = (this.values ??= {});
    let free = name;
    while (Object.hasOwn(values, free)) {
      this.#lastSuffix ??= new Map();
      const suffix = (this.#lastSuffix.get(name) ?? 1) + 1;
      this.#lastSuffix.set(name, suffix);
      free = `${name}_${suffix}`;
    }
    if (free !== '__proto__') values[free] = value;
    else Object.defineProperty(values, free, { value, enumerable: true, writable: true, configurable: true });
  }

  get(name: string): string | undefined {
    return this.values && Object.hasOwn(this.values, name) ? this.values[name] : undefined;
  }

  remove(name: string): void {
    if (!this.values) return;
    Reflect.deleteProperty(this.values, name);
    for (const _ in this.values) return;
    this.values = undefined;
  }

  /** Adds any value. An object's members go under dotted names, which filters can reach. */
  addNested(name: string, value: unknown, depth = 0): void {
    if (value === undefined) return;
    const members = depth < FLATTENED_DEPTH && name.length <= FLATTENED_PATH ? membersOf(value) : undefined;
    if (!members?.length) this.add(name, textOf(value));
    else for (const [key, item] of members) this.addNested(`${name}.${key}`, item, depth + 1);
  }
}
