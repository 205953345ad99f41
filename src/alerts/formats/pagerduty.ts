import type { Severity } from '../../entry/severity.js';
import { updatesIn, type MessageContext, type Format, type Update } from '../messages/notification.js';
import { headingOf } from '../messages/text.js';

const SEVERITIES: Partial<Record<Severity, string>> = {
  emerg: 'critical',
  alert: 'critical',
  crit: 'critical',
  err: 'error',
  warning: 'warning',
};

function eventOf({ report, isResolved }: Update, { webhook, link }: MessageContext): object {
  const {
    id,
    node,
    resource,
    label,
    identifier,
    severity,
    first,
    last,
    count,
    description,
    actions,
    meaning,
  } = report;
  const { log, routingKey } = webhook;
  const target = { routing_key: routingKey, dedup_key: `errlogd/${log}/${id}` };
  if (isResolved) return { ...target, event_action: 'resolve' };
  const href = link({ incident: id });
  return {
    ...target,
    event_action: 'trigger',
    client: 'errlogd',
    client_url: href,
    links: href && [{ href, text: 'Open in errlogd' }],
    payload: {
      summary: headingOf(report) || `Incident ${id}`,
      source: node ?? 'errlogd',
      severity: SEVERITIES[severity] ?? 'info',
      timestamp: first,
      component: resource,
      group: log,
      class: label ?? identifier,
      custom_details: { incident: id, identifier, description, meaning, count, last, actions },
    },
  };
}

/** Events API v2, which takes one event in a call. */
export const pagerduty: Format = {
  mostIncidents: 1,
  keepsAlerts: true,
  bodyOf: (notification, context) =>
    JSON.stringify(updatesIn(notification).map((update) => eventOf(update, context))[0]),
};
