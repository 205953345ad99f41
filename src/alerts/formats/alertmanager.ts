import { isDeepStrictEqual } from 'node:util';
import { formatTime } from '../../entry/rfc3339.js';
import { updatesIn, type MessageContext, type Format, type Update } from '../messages/notification.js';
import type { Report } from '../records.js';
import { headingOf } from '../messages/text.js';

/** An alert outlives a restart of the service, and ends by itself once its webhook is deleted. */
const LIFETIME_MS = 15 * 60_000;

function labelsOf({ id, node, resource, label, identifier, severity }: Report, log: string): object {
  return { alertname: label ?? identifier ?? 'ErrlogdIncident', severity, node, resource, log, incident: id };
}

/**
 * Labels are an alert's identity, so none may change while it is open. Alertmanager notifies only of a new alert, and
 * routes by labels, so an escalation ends the old alert and starts one with the new severity.
 */
function alertsOf(
  { report, told = report, isEscalated, isResolved }: Update,
  { webhook: { log }, link }: MessageContext,
): object[] {
  const { id, first, count, description, meaning, actions } = report;
  const now = Date.now();
  const alert = (labels: object, isOver: boolean): object => ({
    labels,
    annotations: {
      summary: headingOf(report),
      description,
      meaning,
      actions: actions?.join('\n'),
      count: String(count),
    },
    startsAt: formatTime(Math.min(Date.parse(first), now)),
    endsAt: formatTime(isOver ? now : now + LIFETIME_MS),
    generatorURL: link({ incident: id }),
  });
  const [before, after] = [labelsOf(told, log), labelsOf(report, log)];
  if (isEscalated && !isDeepStrictEqual(before, after)) return [alert(after, false), alert(before, true)];
  return [alert(before, isResolved)];
}

/** API v2. */
export const alertmanager: Format = {
  mostIncidents: 500,
  keepsAlerts: true,
  refreshMs: 60_000,
  bodyOf: (notification, context) =>
    JSON.stringify(updatesIn(notification).flatMap((update) => alertsOf(update, context))),
};
