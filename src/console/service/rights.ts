import type { Ability, Grant } from '../../access/types.js';
import { isServiceLog } from '../../log/store.js';

/** `manage` is for what concerns the whole service, such as tokens and alerts. */
export type Right = Ability | 'manage';

/** What a grant is limited to, in words. It is empty for one with no scope. */
export function scopeOf({ log, node, match }: Grant): string {
  return [log && `logs ${log.join(', ')}`, node && `hosts ${node.join(', ')}`, match]
    .filter(Boolean)
    .join(' · ');
}

/** Used only to hide what would be refused. The service enforces the rights. */
export function allows(caller: Grant | undefined, right: Right, log: string): boolean {
  if (!caller || (isServiceLog(log) && right !== 'read' && right !== 'manage')) return false;
  const isAdmin = caller.can.includes('admin');
  return right === 'manage' ? isAdmin && scopeOf(caller) === '' : isAdmin || caller.can.includes(right);
}
