import type { Entry } from '../../entry/entry.js';
import { formatTime } from '../../entry/rfc3339.js';
import { allOf, conjunctsOf } from '../../match/expression.js';
import { printExpression } from '../../match/print.js';
import { admitsHost, isByHost, type Scope } from '../../match/scope.js';
import { costProblemOf, evaluateStored } from '../../match/stored.js';
import type { SilenceRow } from '../tables/settings.js';
import type { Silence } from '../types.js';

/** Whether a silence keeps people from being told of this entry at this time. */
export function isCovered(silences: SilenceRow[], entry: Entry, time: number): boolean {
  return silences.some(
    ({ startsAt, endsAt, scope, filter }) =>
      startsAt <= time &&
      time < endsAt &&
      [scope, filter].every((part) => !part || evaluateStored(part, entry)),
  );
}

/** When the next of them starts or ends. */
export function nextBoundary(silences: SilenceRow[], now: number): number | null {
  const times = silences.flatMap(({ startsAt, endsAt }) => [startsAt, endsAt]).filter((time) => time > now);
  return times.length > 0 ? Math.min(...times) : null;
}

/** Whether it is sure to cover nothing outside the scope: it was made under the same one, or names only its hosts. */
export function isWithin(silence: SilenceRow, scope: Scope): boolean {
  if (!scope || JSON.stringify(scope) === JSON.stringify(silence.scope)) return true;
  const namesOwnHosts = conjunctsOf(silence.filter ?? undefined).some(
    (term) =>
      (term.op === 'eq' || term.op === 'in') &&
      term.field === 'node' &&
      [term.value].flat().every((node) => admitsHost(scope, String(node))),
  );
  return !silence.scope && isByHost(scope) && namesOwnHosts;
}

export function silenceOf(
  { id, scope, filter, startsAt, endsAt, comment, createdBy }: SilenceRow,
  now: number,
): Silence {
  const covered = allOf([scope ?? undefined, filter ?? undefined]);
  return {
    id,
    match: covered ? printExpression(covered) : '',
    state: now < startsAt ? 'pending' : 'active',
    startsAt: formatTime(startsAt),
    endsAt: formatTime(endsAt),
    comment: comment ?? undefined,
    createdBy,
    problem: costProblemOf(filter ?? undefined) ?? costProblemOf(scope ?? undefined),
  };
}
