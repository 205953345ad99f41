import type { Client, IncidentQuery } from '../../client/index.js';
import { severityBefore, type Severity } from '../../entry/severity.js';
import type { PageInfo } from '../../fleet/types.js';
import { pause } from '../../runtime/pause.js';
import {
  describeFindings,
  firstNames,
  MOST_NAMED,
  requireCount,
  stateFor,
  type CheckResult,
  type Finding,
  type Ranges,
} from '../nagios.js';
import { hostSelection, selection, type SelectorOptions } from '../selectors.js';
import { counted } from '../terminal.js';
import { namesOf } from './follow.js';
import { readPages } from './listing.js';

export type Subject = 'incident' | 'situation';

type CheckOptions = SelectorOptions & Ranges;

/** A busy service is often a moment behind. */
const ATTEMPTS = 3;
const BETWEEN_ATTEMPTS_MS = 250;

/** Leaves out a host whose HOST_SILENT incident is acknowledged or silenced. */
async function silentHosts(client: Client, options: SelectorOptions, signal: AbortSignal): Promise<string[]> {
  const silent = await client.hosts({ ...hostSelection(options), state: 'silent', signal });
  if (silent.length === 0) return [];
  const { items } = await readPages(
    (paging) => client.incidents({ label: 'HOST_SILENT', signal, ...paging }),
    (page) => page.incidents,
  );
  const handled = new Set(
    items.filter(({ state, silenced }) => silenced || state === 'acknowledged').map(({ node }) => node),
  );
  return silent.map(({ node }) => node).filter((node) => !handled.has(node));
}

/** The worst few that are open, worst first. */
async function readOpen(
  client: Client,
  subject: Subject,
  query: IncidentQuery,
): Promise<PageInfo & { findings: (Finding & { severity: Severity })[] }> {
  if (subject === 'situation') {
    const page = await client.situations(query);
    requireCount(client, page.total);
    const findings = page.situations.map(({ id, unresolved, title, severity }) => {
      return { words: [`#${id}`], count: unresolved, sentence: title, severity };
    });
    return { ...page, findings };
  }
  const page = await client.incidents(query);
  requireCount(client, page.total);
  const findings = page.incidents.map((incident) => {
    const { count, summary, severity } = incident;
    return { words: namesOf(incident), count, sentence: summary, severity };
  });
  return { ...page, findings };
}

async function checkOnce(
  client: Client,
  subject: Subject,
  options: CheckOptions,
  signal: AbortSignal,
): Promise<CheckResult> {
  const query = { ...selection(options), state: 'open' as const, silenced: false, limit: MOST_NAMED, signal };
  const { findings, total, hasMore, behind } = await readOpen(client, subject, query);
  const silent = await silentHosts(client, options, signal);
  const { state, ranges } = stateFor(total, options);
  const hasCritical =
    !options.warning &&
    !options.critical &&
    findings.some(({ severity }) => severityBefore(severity, 'crit'));
  if (state === 'OK' && silent.length === 0 && behind > 0)
    return { state: 'UNKNOWN', text: `errlogd has yet to look at ${counted(behind)} for ${subject}s.` };
  const prefix =
    (behind > 0 ? `${counted(behind)} not looked at yet; ` : '') +
    (silent.length > 0
      ? `${counted(silent.length, 'silent host', 'silent hosts')}: ${firstNames(silent)}; `
      : '');
  return {
    state: hasCritical || silent.length > 0 ? 'CRITICAL' : state,
    text:
      prefix +
      counted(total, `open ${subject}`, `open ${subject}s`) +
      describeFindings(findings, hasMore, prefix),
    performance: `${subject}s=${total};${ranges};0 silent_hosts=${silent.length};;0;0`,
  };
}

/** Counts the open incidents or situations, and the silent hosts. */
export async function checkFleet(
  client: Client,
  subject: Subject,
  options: CheckOptions,
  signal: AbortSignal,
): Promise<CheckResult> {
  let result = await checkOnce(client, subject, options, signal);
  for (let attempt = 1; attempt < ATTEMPTS && result.state === 'UNKNOWN'; attempt++) {
    await pause(BETWEEN_ATTEMPTS_MS, signal);
    result = await checkOnce(client, subject, options, signal);
  }
  return result;
}
