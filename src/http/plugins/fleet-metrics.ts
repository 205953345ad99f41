import { Gauge, type Registry } from 'prom-client';
import { SEVERITIES } from '../../entry/severity.js';
import type { Fleet } from '../../fleet/fleet.js';
import { severityOf, statusesIn, type Counts } from '../../fleet/tables/counts.js';
import { HOST_STATES } from '../../fleet/types.js';

function setUnresolved(gauge: Gauge, ofEachLog: Counts[]): void {
  for (const state of ['open', 'acknowledged', 'silenced'])
    for (const severity of SEVERITIES.slice(0, SEVERITIES.indexOf('notice')))
      gauge.set({ state, severity }, 0);
  for (const { state, isSilenced, urgency, count } of ofEachLog.flatMap(statusesIn))
    if (state !== 'resolved')
      gauge.inc({ state: isSilenced ? 'silenced' : state, severity: severityOf(urgency) }, count);
}

/** No label names a host or a log, so that no sender can grow the scrape. Every instance reports the same. */
export function observeFleet(registry: Registry, fleet: Fleet): void {
  const gauge = (name: string, help: string, labelNames: string[]): Gauge =>
    new Gauge({
      name: `errlogd_${name}`,
      help,
      labelNames,
      registers: [registry],
      collect: () => (reading ??= read().finally(() => (reading = undefined))),
    });
  // A scrape collects all its metrics at once, and they share one reading.
  let reading: Promise<void> | undefined;
  const unresolved = 'that are not resolved: open, acknowledged, or silenced whichever they are.';
  const incidents = gauge('incidents', `Incidents ${unresolved}`, ['state', 'severity']);
  const situations = gauge('situations', `Situations ${unresolved}`, ['state', 'severity']);
  const hosts = gauge('hosts', 'Hosts that have reported or are expected.', ['state']);
  const behind = gauge('incidents_behind_entries', 'Entries that hosts and incidents do not show yet.', []);

  async function read(): Promise<void> {
    // The other figures matter most when the store is down.
    const totals = await fleet.totals().catch(() => undefined);
    for (const metric of [incidents, situations, hosts, behind]) metric.reset();
    if (!totals) return;
    setUnresolved(incidents, totals.incidents);
    setUnresolved(situations, totals.situations);
    for (const state of HOST_STATES) hosts.set({ state }, 0);
    for (const [state, count] of totals.hosts) hosts.set({ state }, count);
    behind.set(totals.behind);
  }
}
