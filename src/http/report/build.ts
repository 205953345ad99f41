import type { ScopedLogs } from '../../access/scoped-logs.js';
import { knownError } from '../../catalogue/catalogue.js';
import { formatTime } from '../../entry/rfc3339.js';
import type { Severity } from '../../entry/severity.js';
import type { LogFleet } from '../../fleet/log-fleet.js';
import type { Selection } from '../../fleet/queries/incidents.js';
import type { Report, ReportedSituation } from '../../fleet/report-types.js';
import { INCIDENT_STATES, type Situation } from '../../fleet/types.js';
import { allOf, type Expression } from '../../match/expression.js';
import { noisiestErrors } from './noisiest.js';

export interface ReportRequest {
  log: string;
  since: number;
  /** It tests only what hosts have. */
  hostFilter: Expression | undefined;
  severity: Severity | undefined;
  limit: number;
}

const UNRESOLVED = ['open', 'acknowledged'] as const;

async function withAdvice(fleet: LogFleet, situations: Situation[]): Promise<ReportedSituation[]> {
  if (situations.length === 0) return [];
  const ids = situations.map(({ worstIncident }) => worstIncident);
  const { incidents } = await fleet.incidents({ states: INCIDENT_STATES, ids, limit: ids.length });
  const advice = new Map(incidents.map((incident) => [incident.id, knownError(incident)?.meaning]));
  return situations.map((situation) => ({ ...situation, advice: advice.get(situation.worstIncident) }));
}

export async function buildReport(
  logs: ScopedLogs,
  fleet: LogFleet,
  { log, since, hostFilter, severity, limit }: ReportRequest,
  signal: AbortSignal,
): Promise<Report> {
  const until = formatTime(Date.now());
  const atLeast: Expression | undefined = severity && { op: 'ge', field: 'severity', value: severity };
  const filter = allOf([hostFilter, atLeast]);
  const hosts = await fleet.hosts({ filter: hostFilter });
  // The projection only catches up from here on, so the first read is the furthest behind.
  const { behind } = fleet;
  const list = (selection: Selection): ReturnType<LogFleet['situations']> =>
    fleet.situations({ ...selection, filter, limit });
  // In this order, one that ends meanwhile is listed twice, and never left out.
  const fresh = await list({ states: UNRESOLVED, period: { of: 'first', from: since } });
  const older = await list({ states: UNRESOLVED, period: { of: 'first', before: since } });
  const ended = await list({
    states: ['resolved'],
    // That order leaves out a situation that has ended only within the caller's scope.
    order: logs.scopeIn(log) ? undefined : 'resolvedAt',
    period: { of: 'resolvedAt', from: since },
  });
  const silent = hosts.filter(({ state }) => state === 'silent');

  // Summary rows have no Machine Id, so entries are selected by their hosts' names.
  const inPeriod = allOf([
    { op: 'ge', field: 'timestamp', value: formatTime(since) },
    hostFilter && { op: 'in', field: 'node', value: hosts.map(({ node }) => node) },
  ]);
  const entries = await logs.count(log, { filter: inPeriod, by: [], bucketMs: undefined, limit: 1 }, signal);
  return {
    ...{ log, since: formatTime(since), until },
    totals: {
      ...{ new: fresh.total, stillOpen: older.total, ended: ended.total },
      ...{ silentHosts: silent.length, hosts: hosts.length, entries: entries.total },
    },
    new: await withAdvice(fleet, fresh.situations),
    stillOpen: await withAdvice(fleet, older.situations),
    ended: ended.situations.sort(
      (a, b) => Date.parse(b.resolvedAt ?? b.last) - Date.parse(a.resolvedAt ?? a.last),
    ),
    silentHosts: silent.slice(0, limit),
    noisiest: await noisiestErrors(logs, log, allOf([inPeriod, atLeast]), signal),
    behind: Math.max(behind, fresh.behind, older.behind, ended.behind),
  };
}
