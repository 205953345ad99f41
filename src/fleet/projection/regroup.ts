import {
  compareMoments,
  RESTART,
  UNKNOWN_PATH,
  type Ending,
  type IncidentRow,
  type Occurrence,
} from '../tables/incidents.js';

/*
 * Decides where a series' incidents begin and end. An occurrence continues the incident of the one before it unless
 * that fell idle first, or an ending lies between them. Each occurrence stores the paths that are down after it, so
 * the decision needs only neighbours, however long the incident is.
 */

/** How an incident stands after its last occurrence. */
export type Outcome = Pick<IncidentRow, 'down' | 'idleAt' | 'resolvedAt' | 'resolution' | 'resolvedBy'>;

/** Neighbouring occurrences that are one incident. */
export interface Stretch {
  occurrences: [Occurrence, ...Occurrence[]];
  outcome: Outcome;
}

/** A recovery that names no path counts only when there is no doubt which one it means. */
function downAfter(down: string[], { name, path, resolvedAt }: Ending): string[] {
  if (name === RESTART || resolvedAt !== null) return [];
  if ((path ?? UNKNOWN_PATH) === UNKNOWN_PATH && down.length === 1) return [];
  return down.filter((other) => other !== path && other !== UNKNOWN_PATH);
}

/** `endings` are those between the occurrence and the next one, in order. */
function outcomeAfter(occurrence: Occurrence, endings: Ending[]): Outcome {
  const idleAt = occurrence.idleMs === null ? null : occurrence.time + occurrence.idleMs;
  let down = occurrence.down ?? [UNKNOWN_PATH];
  for (const ending of endings) {
    if (ending.time >= (idleAt ?? Infinity)) break;
    down = downAfter(down, ending);
    if (down.length > 0) continue;
    const { name, time, resolvedAt, resolvedBy } = ending;
    const resolution = resolvedAt !== null ? 'person' : name === RESTART ? 'restart' : 'recovery';
    return { down: null, idleAt: null, resolvedAt: resolvedAt ?? time, resolution, resolvedBy };
  }
  return { down: occurrence.down && down, idleAt, resolvedAt: null, resolution: null, resolvedBy: null };
}

/**
 * Cuts consecutive occurrences of one series into incidents. Both lists are in order of time. It returns copies, with
 * `down` worked out afresh, but for the first if `keepsFirst`: what came before that one is not in the list.
 */
export function regroup(occurrences: Occurrence[], endings: Ending[], keepsFirst: boolean): Stretch[] {
  const stretches: Stretch[] = [];
  let next = 0;
  const takeEndingsBefore = (limit: Occurrence | undefined): Ending[] => {
    const from = next;
    while (next < endings.length && (!limit || compareMoments(endings[next] as Ending, limit) < 0)) next++;
    return endings.slice(from, next);
  };
  takeEndingsBefore(occurrences[0]);
  for (const [index, stored] of occurrences.entries()) {
    const previous = stretches.at(-1);
    const isLinked =
      previous?.outcome.resolution === null &&
      (stored.first ?? stored.time) < (previous.outcome.idleAt ?? Infinity);
    const downBefore = (isLinked && previous.outcome.down) || [];
    const down = stored.path === null ? null : [...new Set([...downBefore, stored.path])].sort();
    const occurrence = { ...stored, down: index === 0 && keepsFirst ? stored.down : down };
    const outcome = outcomeAfter(occurrence, takeEndingsBefore(occurrences[index + 1]));
    if (isLinked) {
      previous.occurrences.push(occurrence);
      previous.outcome = outcome;
    } else stretches.push({ occurrences: [occurrence], outcome });
  }
  return stretches;
}
