import type { TaggedEntry } from '../entry/entry.js';
import { evaluate } from './evaluate.js';
import { leavesOf, type Expression } from './expression.js';

/** What a caller's entries must pass. Undefined is everything. */
export type Scope = Expression | undefined;

/** Whether the scope tests only `node`. It then holds all of a host's entries or none of them. */
export function isByHost(scope: Scope): boolean {
  return leavesOf(scope).every((leaf) => 'field' in leaf && leaf.field === 'node');
}

/** An entry that says nothing but these fields, for testing a filter against something that is no entry. */
export function blankEntry(fields: Partial<TaggedEntry>): TaggedEntry {
  return { sequence: 0, timestamp: '', receivedAt: '', severity: 'notice', facility: 'user', ...fields };
}

/** Whether an entry that says nothing but this host's name is in scope. */
export function admitsHost(scope: Scope, node: string): boolean {
  return !scope || evaluate(scope, blankEntry({ node }));
}
