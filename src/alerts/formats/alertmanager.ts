import { isDeepStrictEqual } from 'node:util';
import { formatTime } from '../../entry/rfc3339.js';
import type { Severity } from '../../entry/severity.js';
import { updatesIn, type MessageContext, type Format, type Update } from '../messages/notification.js';
import { linkTo } from '../messages/links.js';
import { isSituation, type Report } from '../records.js';
import { headingOf } from '../messages/update-text.js';

/** An alert outlives a restart of the service, and ends by itself once its webhook is deleted. */
const LIFETIME_MS = 15 * 60_000;

/** Labels are an alert's identity. A situation's never change, so that it is one alert from its opening to its end. */
function labelsOf(report: Report, firstSeverity: Severity, log: string): object {
  if (isSituation(report))
    return { alertname: 'ErrlogdSituation', severity: firstSeverity, log, situation: report.id };
  const { id, node, resource, label, identifier, severity } = report;
  return { alertname: label ?? identifier ?? 'ErrlogdIncident', severity, node, resource, log, incident: id };
}

function annotationsOf(report: Report): object {
  const shared = { summary: headingOf(report), meaning: report.meaning, actions: report.actions?.join('\n') };
  if (!isSituation(report))
    return { ...shared, description: report.description, count: String(report.count) };
  const { because, severity, hosts, incidents, unresolved } = report;
  const counts = { hosts: String(hosts), incidents: String(incidents), unresolved: String(unresolved) };
  return { ...shared, description: because, severity, ...counts };
}

/** Alertmanager notifies only of a new alert, so an incident that escalates ends its alert and starts another. */
function alertsOf(update: Update, { webhook: { log }, link }: MessageContext): object[] {
  const { report, told = report, firstSeverity = told.severity, isEscalated, isResolved } = update;
  const now = Date.now();
  const alert = (labels: object, isOver: boolean): object => ({
    labels,
    annotations: annotationsOf(report),
    startsAt: formatTime(Math.min(Date.parse(report.first), now)),
    endsAt: formatTime(isOver ? now : now + LIFETIME_MS),
    generatorURL: linkTo(report, link),
  });
  const [before, after] = [labelsOf(told, firstSeverity, log), labelsOf(report, firstSeverity, log)];
  if (isEscalated && !isDeepStrictEqual(before, after)) return [alert(after, false), alert(before, true)];
  return [alert(before, isResolved)];
}

/** API v2. */
export const alertmanager: Format = {
  mostUpdates: 500,
  keepsAlerts: true,
  refreshMs: 60_000,
  bodyOf: (notification, context) =>
    JSON.stringify(updatesIn(notification).flatMap((update) => alertsOf(update, context))),
};
