import { knownError } from '../../catalogue/catalogue.js';
import { countWhere } from '../tables/counts.js';
import { UNKNOWN_PATH, type IncidentRow } from '../tables/incidents.js';
import type { SituationDescription, SituationTally } from '../tables/situations.js';
import { isBySameError, VOLUME, windowOf, type Span } from './grouping.js';
import { countPaths, namesIn } from './tally.js';

/** A situation in words: its title says what is left, and `because` what its incidents share. */

/** How many hosts or disks a title names. */
export const MOST_NAMED = 3;

export interface SituationFacts extends Span {
  tally: SituationTally;
  /** Its first MOST_NAMED incidents in the order of `worstFirst`. */
  worst: [IncidentRow, ...IncidentRow[]];
  /** The host whose restart probably caused it. */
  cause: string | undefined;
}

/** The index incidents_by_situation has this order too. */
export function worstFirst(a: IncidentRow, b: IncidentRow): number {
  return (
    Number(a.isResolved) - Number(b.isResolved) ||
    b.urgency - a.urgency ||
    a.first - b.first ||
    a.lastSequence - b.lastSequence
  );
}

const FAMILY_WORDS = new Map([
  ['storage-path', 'path errors'],
  ['restart', 'errors of a crash'],
  ['host', 'silence'],
]);

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

function listed(names: string[], total: number): string {
  // One more name is no longer than "and 1 more".
  const named = names.slice(0, total === MOST_NAMED + 1 ? total : MOST_NAMED);
  return named.join(', ') + (total > named.length ? ` and ${total - named.length} more` : '');
}

function duration(ms: number): string {
  const seconds = Math.max(Math.ceil(ms / 1000), 1);
  if (seconds < 120) return `${seconds} s`;
  return seconds < 7200 ? `${Math.ceil(seconds / 60)} min` : `${Math.ceil(seconds / 3600)} h`;
}

/** These name the part of AIX that logged an error, which tells a reader nothing. */
const NO_DEVICE = /^(?:SYS[A-Z0-9]+|LVDD|PANIC|OPERATOR|errlogd|sysplanar0)$/;

function deviceOf({ resource }: IncidentRow): string {
  return NO_DEVICE.test(resource) ? '' : resource;
}

function placeOf(incident: IncidentRow): string {
  return [incident.node, deviceOf(incident)].filter(Boolean).join(' ');
}

/** AIX gives many different errors these words. */
const VAGUE =
  /^(?:SOFTWARE PROGRAM (?:ERROR|ABNORMALLY TERMINATED)|UNDETERMINED ERROR|ENVIRONMENTAL PROBLEM)$/;

/** The summary, and what else tells this incident from its like. */
function eventOf({ summary, label, identifier, byValues }: IncidentRow): string {
  const known = VAGUE.test(summary)
    ? knownError({ label: label ?? undefined, identifier: identifier ?? undefined })
    : undefined;
  const [line = ''] = known ? known.meaning.split('. ', 1) : summary.trim().split('\n', 1);
  const unsaid = Object.values(byValues ?? {}).filter((value) => value !== '' && !line.includes(value));
  return unsaid.length > 0 ? `${line} (${unsaid.join(', ')})` : line;
}

function onHosts(names: string[]): string {
  return names.length === 0 ? '' : ` on ${names.length === 1 ? names.join() : counted(names.length, 'host')}`;
}

/** Undefined when paths are not what is worst about it. */
function titleOfPaths({ tally, worst }: SituationFacts): string | undefined {
  const { failed = 0, down = 0, recovered = 0 } = tally.paths;
  const [first] = worst;
  const hosts = onHosts(namesIn(tally.nodes));
  if (failed < 2 || first.family !== 'storage-path') return undefined;
  if (first.isResolved)
    return `${failed} paths failed${hosts}${recovered === failed ? ', and all came back' : ''}`;
  if (down === 0) {
    const left = countWhere(tally.statuses, ({ state }) => state !== 'resolved');
    return recovered === failed
      ? `All ${failed} paths${hosts} have come back; ${counted(left, 'related error')} not yet over`
      : undefined;
  }
  const disks = worst.filter((incident) => incident.down !== null);
  const names = disks.map((disk) => {
    const paths = disk.down?.filter((path) => path !== UNKNOWN_PATH) ?? [];
    return paths.length > 1 ? `${placeOf(disk)} (${paths.length} paths)` : placeOf(disk);
  });
  const unnamed = down - disks.reduce((count, disk) => count + countPaths(disk.down ?? []), 0);
  const where = names.length > 0 ? `: ${listed(names, names.length + unnamed)}` : '';
  if (down === failed) return `${failed} paths have failed${hosts}${where}`;
  return `${down} of ${failed} paths ${down === 1 ? 'has' : 'have'} not come back${where}`;
}

function titleOf(facts: SituationFacts): string {
  const { tally, worst } = facts;
  const [first] = worst;
  const hosts = namesIn(first.isResolved ? tally.nodes : tally.unresolvedNodes);
  const count = countWhere(tally.statuses, ({ state }) => first.isResolved || state !== 'resolved');
  const paths = titleOfPaths(facts);
  if (paths) return paths;
  if (first.family === 'host' && hosts.length > 1)
    return `${hosts.length} hosts ${first.isResolved ? 'were' : 'are'} silent: ${listed(hosts, hosts.length)}`;
  if (isBySameError(first.groupKey) && hosts.length > 1)
    return `${[deviceOf(first), listed(hosts, hosts.length)].filter(Boolean).join(' on ')}: ${eventOf(first)}`;
  const line = [placeOf(first), eventOf(first)].filter(Boolean).join(': ');
  if (count === 1 || isBySameError(first.groupKey)) return line;
  return `${line} (and ${counted(count - 1, 'more incident')}${hosts.length > 1 ? `,${onHosts(hosts)}` : ''})`;
}

/** The adapter that logged one error on most of the hosts. Among equals the last name wins, since paths go by fscsi and not by fcs. */
function sharedAdapterOf(
  { adapters }: SituationTally,
  hosts: number,
): [name: string, hosts: number] | undefined {
  const [[name, count] = ['', 0]] = Object.entries(adapters).sort(
    ([a, countA], [b, countB]) => countB - countA || (a > b ? -1 : 1),
  );
  return hosts > 1 && count > hosts / 2 && count <= hosts
    ? [name.slice(1, name.indexOf(' ')), count]
    : undefined;
}

function becauseOf({ tally, worst: [first], groupFrom, groupTo }: SituationFacts, incidents: number): string {
  if (incidents === 1) return 'one incident, which nothing else is grouped with';
  const [hosts, frames, families] = [namesIn(tally.nodes), namesIn(tally.frames), namesIn(tally.families)];
  const ofFrames =
    hosts.length > 1 && frames.length > 0
      ? ` of ${frames.length === 1 ? 'one frame' : `${frames.length} frames`}`
      : '';
  if (isBySameError(first.groupKey))
    return `the same error${hosts.length > 1 ? onHosts(hosts) + ofFrames : ` again${onHosts(hosts)}`}, at most a day apart`;
  const [family = VOLUME] = families.filter((name) => name !== VOLUME);
  const words = FAMILY_WORDS.get(family) ?? `${family} errors`;
  const within = `within ${duration(groupTo - windowOf(family) - groupFrom)}`;
  const adapter = sharedAdapterOf(tally, hosts.length);
  const withVolumes = families.length > 1 ? ', and the volume errors of that time' : '';
  if (!adapter) return `${words}${onHosts(hosts)}${ofFrames}, ${within}${withVolumes}`;
  const [name, count] = adapter;
  const where = count === hosts.length ? onHosts(hosts) : ` on ${count} of ${hosts.length} hosts`;
  return `${name}${where}${ofFrames}, ${within}${withVolumes}`;
}

export function describeSituation(facts: SituationFacts): SituationDescription {
  const { tally, worst, cause } = facts;
  const [first] = worst;
  const incidents = countWhere(tally.statuses, () => true);
  return {
    title: cause === undefined ? titleOf(facts) : `After ${cause} restarted: ${titleOf(facts)}`,
    because:
      becauseOf(facts, incidents) +
      (cause === undefined ? '' : `; the probable cause is the restart of ${cause}, on the same frame`),
    hosts: Object.keys(tally.nodes).length,
    incidents,
    unresolved: countWhere(tally.statuses, ({ state }) => state !== 'resolved'),
    worstIncident: String(first.id),
    family: first.family ?? undefined,
    cause,
    acknowledgedBy: first.acknowledgement?.by,
    acknowledgedAt: first.acknowledgement?.at,
    note: first.note ?? undefined,
  };
}
