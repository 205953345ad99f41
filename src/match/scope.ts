import { evaluate } from './evaluate.js';
import { leavesOf, type Expression } from './expression.js';

/** What a caller's entries must pass. Undefined is everything. */
export type Scope = Expression | undefined;

/** Whether the scope tests only `node`. It then holds all of a host's entries or none of them. */
export function isByHost(scope: Scope): boolean {
  return leavesOf(scope).every((leaf) => 'field' in leaf && leaf.field === 'node');
}

/** Whether an entry that has only this host's name would be in scope. */
export function admitsHost(scope: Scope, node: string): boolean {
  return (
    !scope ||
    evaluate(scope, {
      node,
      sequence: 0,
      timestamp: '',
      receivedAt: '',
      severity: 'notice',
      facility: 'user',
    })
  );
}
