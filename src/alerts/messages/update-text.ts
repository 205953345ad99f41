import { isSituation, type IncidentReport, type Report, type SituationReport } from '../records.js';
import { linkTo } from './links.js';
import type { Item, ItemLimits, MessageContext, MessageText, Section, Update } from './notification.js';
import { counted, names, oneLine, sentence } from './shorten.js';

const TITLE_LENGTH = 600;
const MOST_COUNTED = 10;

const ENDINGS = {
  person: 'resolved',
  recovery: 'recovered',
  idle: 'did not repeat',
  restart: 'the host restarted',
  rule: 'routine by a rule',
};

function placeOf({ node, resource, label, identifier }: IncidentReport): string {
  return names(node, resource, label ?? identifier);
}

/** A situation's title, or an incident's host, resource and what failed. */
export function headingOf(report: Report): string {
  if (isSituation(report)) return oneLine(report.title, TITLE_LENGTH);
  return [placeOf(report), ...sentence(report.summary)].filter(Boolean).join(': ');
}

function incidentsIn(updates: Update[]): IncidentReport[] {
  return updates.flatMap(({ report }) => (isSituation(report) ? [] : [report]));
}

function onHosts(updates: Update[]): string {
  const { size } = new Set(incidentsIn(updates).flatMap(({ node }) => node ?? []));
  return size > 0 ? ` on ${counted(size, 'host')}` : '';
}

function countsBy(reports: IncidentReport[], nameOf: (report: IncidentReport) => string | undefined): string {
  const counts = new Map<string, number>();
  for (const report of reports) {
    const name = oneLine(nameOf(report) ?? 'unnamed', 40);
    counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  const largest = [...counts].sort(([, a], [, b]) => b - a).slice(0, MOST_COUNTED);
  const others = largest.reduce((left, [, count]) => left - count, reports.length);
  return [...largest, ...(others > 0 ? [['others', others]] : [])]
    .map(([name, count]) => `${name} (${count})`)
    .join(', ');
}

function isMerged({ report }: Update): boolean {
  return isSituation(report) && report.into !== undefined;
}

function endingOf(report: Report): string {
  if (isSituation(report) && report.into) return `goes on as part of situation ${report.into}`;
  if (report.resolvedBy) return `resolved by ${names(report.resolvedBy)}`;
  if (isSituation(report)) return report.resolvedAt ? 'over' : 'cleared';
  return report.resolution ? ENDINGS[report.resolution] : 'cleared or merged';
}

function incidentLines(
  { count, first, last, description, meaning }: IncidentReport,
  isResolved: boolean,
): string[] {
  const when = count === 1 ? `Once, at ${first}` : `${count} times, from ${first} to ${last}`;
  return [...sentence(description), when, ...(meaning && !isResolved ? [meaning] : [])];
}

/** Why its incidents belong together, what is left, and what to check first. */
function situationLines(report: SituationReport, isResolved: boolean): string[] {
  const { because, cause, hosts, incidents, unresolved, first, last, meaning, left = [] } = report;
  const where = hosts > 0 ? ` on ${counted(hosts, 'host')}` : '';
  const about = [
    `Why: ${oneLine(because, TITLE_LENGTH)}`,
    ...(cause ? [`Probable cause: the restart of ${names(cause)}`] : []),
    `${counted(incidents, 'incident')}${where}, ${first === last ? `at ${first}` : `from ${first} to ${last}`}`,
  ];
  const [worst] = left;
  if (isResolved || !worst) return about;
  return [
    ...about,
    `What is left: ${unresolved} of ${counted(incidents, 'incident')}`,
    ...left.map((incident) => `- [${incident.severity}] ${headingOf(incident)}`),
    ...(unresolved > left.length ? [`- and ${unresolved - left.length} more`] : []),
    `Check first: ${[placeOf(worst) || headingOf(worst), meaning].filter(Boolean).join('. ')}`,
  ];
}

function itemOf(
  { report, isOpened, isResolved }: Update,
  isDetailed: boolean,
  { link }: MessageContext,
): Item {
  const lines = isSituation(report) ? situationLines(report, isResolved) : incidentLines(report, isResolved);
  return {
    heading: `[${report.severity}] ${headingOf(report)}${isResolved ? ` (${endingOf(report)})` : ''}`,
    lines: isDetailed ? lines : [],
    actions: isDetailed && (isOpened || !isResolved) ? (report.actions ?? []) : [],
    link: linkTo(report, link),
  };
}

function sectionOf(
  title: string | undefined,
  updates: Update[],
  limits: ItemLimits,
  context: MessageContext,
): Section {
  const items = updates
    .slice(0, limits.listed)
    .map((update, index) => itemOf(update, index < limits.detailed, context));
  const left = updates.slice(limits.listed);
  if (left.length === 0) return { title, items };
  const incidents = incidentsIn(left);
  const lines =
    incidents.length === 0
      ? []
      : [
          `By error: ${countsBy(incidents, ({ label, identifier, summary }) => label ?? identifier ?? summary)}`,
          `By host: ${countsBy(incidents, ({ node }) => node)}`,
        ];
  const heading = `And ${left.length} more${onHosts(left)}`;
  return { title, items, rest: { heading, lines, actions: [], link: context.link({}) } };
}

/** The words for what has happened to incidents or situations. */
export function updatesText(updates: Update[], limits: ItemLimits, context: MessageContext): MessageText {
  const ended = updates.filter((update) => update.isResolved && !isMerged(update));
  const groups = Object.entries({
    Opened: updates.filter(({ isOpened, isResolved }) => isOpened && !isResolved),
    Escalated: updates.filter(({ isEscalated }) => isEscalated),
    'Opened and resolved': ended.filter(({ isOpened }) => isOpened),
    Resolved: ended.filter(({ isOpened }) => !isOpened),
    Merged: updates.filter(isMerged),
  }).filter(([, group]) => group.length > 0);
  const [title = '', [worst] = []] = groups[0] ?? [];
  const noun = context.webhook.on === 'situations' ? 'situation' : 'incident';
  const severity = noun === 'incident' ? `[${worst?.report.severity}] ` : '';
  const example = worst ? severity + headingOf(worst.report) : '';
  if (updates.length === 1) {
    const isOpen = title === 'Opened';
    const sections = [sectionOf(isOpen ? undefined : title, updates, limits, context)];
    return { subject: isOpen ? example : `${title}: ${example}`, hasHeadline: false, sections };
  }
  const totals = groups.map(
    ([name, group]) => `${counted(group.length, noun)} ${name.toLowerCase()}${onHosts(group)}`,
  );
  return {
    subject: `${totals.join(', ')}: ${example}`,
    hasHeadline: true,
    sections: groups.map(([name, group]) => sectionOf(`${name} (${group.length})`, group, limits, context)),
  };
}
