import { formatTime } from '../../entry/rfc3339.js';
import { updatesIn, type MessageContext, type Format, type Update } from '../messages/notification.js';
import { headingOf } from '../messages/text.js';

/** An alert outlives a restart of the service, and ends by itself once its webhook is deleted. */
const LIFETIME_MS = 15 * 60_000;

function alertOf(
  { report, told = report, isResolved }: Update,
  { webhook: { log }, link }: MessageContext,
): object {
  const { id, node, resource, label, identifier, severity } = told;
  const { first, count, description, actions } = report;
  const alertname = label ?? identifier ?? 'ErrlogdIncident';
  const now = Date.now();
  return {
    // Labels are an alert's identity, so none may change while it is open.
    labels: { alertname, severity, node, resource, log, incident: id },
    annotations: {
      summary: headingOf(report),
      description,
      actions: actions?.join('\n'),
      count: String(count),
    },
    startsAt: formatTime(Math.min(Date.parse(first), now)),
    endsAt: formatTime(isResolved ? now : now + LIFETIME_MS),
    generatorURL: link({ incident: id }),
  };
}

/** API v2. */
export const alertmanager: Format = {
  mostIncidents: 500,
  keepsAlerts: true,
  refreshMs: 60_000,
  bodyOf: (notification, context) =>
    JSON.stringify(updatesIn(notification).map((update) => alertOf(update, context))),
};
