import { specOf, type FieldName, type Group } from '../../../entry/fields.js';
import { leavesOf, type Expression } from '../../../match/expression.js';

/**
 * The groups of fields that many entries share. A log stores each distinct group once, and entries refer to it by
 * id.
 */
export type Dictionary = Exclude<Group, 'body'>;

export const DICTIONARIES: readonly Dictionary[] = ['template', 'host', 'device', 'finding'];

/** The finding of every entry that has no `decoded`. It has no dictionary entry. */
export const NO_FINDING = 0;

export function dictionaryOf(field: FieldName): Dictionary | undefined {
  const { group } = specOf(field);
  return group === 'body' ? undefined : group;
}

/** Whether a term can be decided from a dictionary entry of this dictionary alone. */
export function isOn(dictionary: Dictionary, term: Expression): boolean {
  return leavesOf(term).every((leaf) => leaf.op !== 'mentions' && dictionaryOf(leaf.field) === dictionary);
}

/**
 * Causes are long, so they go last in an entry's JSON. Quotes inside JSON strings are escaped, so this finds only
 * the key.
 */
export function splitTrailer(text: string): [members: string, trailer: string] {
  const at = text.indexOf(',"causes":');
  return at === -1 ? [text, ''] : [text.slice(0, at), text.slice(at)];
}
