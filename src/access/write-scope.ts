import { hash } from 'node:crypto';
import { withImpliedSeverity } from '../catalogue/severity.js';
import type { Entry } from '../entry/entry.js';
import { specOf } from '../entry/fields.js';
import { LIMITS } from '../entry/limits.js';
import {
  draftOf,
  parseMembers,
  repack,
  unpackEntries,
  type PackedEntries,
  type PackedRow,
} from '../entry/packed.js';
import { formatTime } from '../entry/rfc3339.js';
import { excerpt, LogError } from '../entry/status.js';
import { decode } from '../explain/explain.js';
import { contentKey } from '../formats/errpt/listings/identity.js';
import { Budget, isTooCostly } from '../match/cost.js';
import { evaluate } from '../match/evaluate.js';
import { leavesOf, type Expression } from '../match/expression.js';
import { TimeSlice } from '../runtime/time-slice.js';

export function outOfScope(what: string): LogError {
  return new LogError('EACCES', `${what} is outside this token's scope. Nothing was stored.`);
}

/** A hash that is added to a scope's idempotency keys and identities, so that they never equal another scope's. */
export function scopeHashOf(...parts: unknown[]): string {
  return hash('sha256', JSON.stringify(parts), 'base64url').slice(0, 22);
}

/** Whether the identity is one that the errpt reader derives from this host's name. It needs no scope hash. */
function identityNamesHost(row: PackedRow, identity: string, node: string): boolean {
  const rest = identity.slice(10);
  if (rest.startsWith('c'))
    return (
      identity.replace(/#\d+$/, '') ===
      contentKey({ ...draftOf(row), severity: undefined, facility: undefined })
    );
  const host = /^[dn]\d+ [\dA-F]* (\S+)$/.exec(rest) ?? /^r.* {2}(\S+)#\d+$/.exec(rest);
  return row.form !== undefined && /^[\w.-]+$/.test(node) && host?.[1] === node;
}

function entryOf(row: PackedRow, now: number): Entry {
  const draft = draftOf(row);
  const times = { timestamp: formatTime(row.timestamp ?? now), receivedAt: formatTime(now) };
  return {
    ...draft,
    ...times,
    sequence: 0,
    severity: withImpliedSeverity(row).severity,
    facility: draft.facility ?? '',
    decoded: decode(draft),
  };
}

/** Other uploads may be waiting behind this one, so a scope gets the lower allowance of a stored filter. */
function testerOf(filter: Expression): (row: PackedRow) => boolean {
  const budget = new Budget(LIMITS.storedAllowance);
  const now = Date.now();
  return (row) => {
    try {
      return budget.meter(() => evaluate(filter, entryOf(row, now)));
    } catch (error) {
      if (!isTooCostly(error)) throw error;
      throw new LogError(
        'E2BIG',
        `This token's scope could not be checked, so nothing was stored. ${error.message}`,
      );
    }
  };
}

/**
 * Refuses the entries unless all pass the scope's filter. It adds a hash of the scope to their identities, so that
 * a token cannot make an entry outside its scope look like a repeat. `match` is the scope without its list of
 * hosts.
 */
export async function enforceWriteScope(
  entries: PackedEntries,
  filter: Expression,
  match: string | undefined,
  signal: AbortSignal,
): Promise<PackedEntries> {
  const fields = leavesOf(filter).map((leaf) => ('field' in leaf ? leaf.field : undefined));
  const isByHost = fields.every((field) => field && specOf(field).group === 'host');
  // Scopes that select only by host get the same hash for a host, so they detect each other's repeats.
  const part = fields.every((field) => field === 'node') ? undefined : match;
  const passes = testerOf(filter);
  const slice = new TimeSlice(signal);
  const hosts = new Map<string, { node: string; scopeHash: string }>();
  const identities: (string | undefined)[] = [];
  for (const row of unpackEntries(entries)) {
    let host = hosts.get(row.host);
    const isChecked = isByHost && host !== undefined;
    if (!host) {
      const { node = '' } = parseMembers(row.host);
      hosts.set(row.host, (host = { node, scopeHash: scopeHashOf(node, part) }));
    }
    if (!isChecked && !passes(row)) {
      const whose = host.node ? `of host ${excerpt(host.node)}` : 'with no host (name one with node=)';
      throw outOfScope(`Entry ${identities.length + 1}, ${whose},`);
    }
    const { identity } = row;
    const isKept = identity === undefined || identityNamesHost(row, identity, host.node);
    identities.push(isKept ? identity : `${identity} ${host.scopeHash}`);
    if (slice.isOver) await slice.next();
  }
  return { ...repack(entries, identities), isConfined: true };
}
