import type { Severity } from '../../entry/severity.js';
import { updatesIn, type MessageContext, type Format, type Update } from '../messages/notification.js';
import { linkTo } from '../messages/links.js';
import { headingOf } from '../messages/update-text.js';
import { isSituation, type IncidentReport, type SituationReport } from '../records.js';

const SEVERITIES: Partial<Record<Severity, string>> = {
  emerg: 'critical',
  alert: 'critical',
  crit: 'critical',
  err: 'error',
  warning: 'warning',
};

function incidentFields(report: IncidentReport): object {
  const { id, node, resource, label, identifier, last, count, description, meaning, actions } = report;
  return {
    source: node ?? 'errlogd',
    component: resource,
    class: label ?? identifier,
    custom_details: { incident: id, identifier, description, meaning, count, last, actions },
  };
}

function situationFields(report: SituationReport): object {
  const {
    id,
    because,
    cause,
    family,
    hosts,
    incidents,
    unresolved,
    last,
    meaning,
    actions,
    left = [],
  } = report;
  const counts = { hosts, incidents, unresolved };
  return {
    source: (hosts === 1 ? left[0]?.node : undefined) ?? 'errlogd',
    class: family,
    custom_details: {
      situation: id,
      because,
      cause,
      ...counts,
      left: left.map(headingOf),
      meaning,
      last,
      actions,
    },
  };
}

function eventOf({ report, isResolved }: Update, { webhook, link }: MessageContext): object {
  const { id, severity, first } = report;
  const { log, routingKey } = webhook;
  const key = isSituation(report) ? `errlogd/${log}/situation/${id}` : `errlogd/${log}/${id}`;
  const target = { routing_key: routingKey, dedup_key: key };
  if (isResolved) return { ...target, event_action: 'resolve' };
  const href = linkTo(report, link);
  return {
    ...target,
    event_action: 'trigger',
    client: 'errlogd',
    client_url: href,
    links: href && [{ href, text: 'Open in errlogd' }],
    payload: {
      summary: headingOf(report) || `Incident ${id}`,
      severity: SEVERITIES[severity] ?? 'info',
      timestamp: first,
      group: log,
      ...(isSituation(report) ? situationFields(report) : incidentFields(report)),
    },
  };
}

/** Events API v2, which takes one event in a call. */
export const pagerduty: Format = {
  mostUpdates: 1,
  keepsAlerts: true,
  bodyOf: (notification, context) =>
    JSON.stringify(updatesIn(notification).map((update) => eventOf(update, context))[0]),
};
