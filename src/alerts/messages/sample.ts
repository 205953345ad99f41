import { randomBytes } from 'node:crypto';
import { formatTime } from '../../entry/rfc3339.js';
import type { Incident } from '../../fleet/types.js';
import type { Message } from '../delivery/channel.js';
import { FORMATS } from '../formats/table.js';
import { contextOf, messageFor } from './messages.js';
import type { MessageContext, Notification } from './notification.js';
import type { SituationReport, Webhook } from '../records.js';

const ABOUT = { severity: 'warning', node: 'errlogd', resource: 'webhook', label: 'ERRLOGD_TEST' } as const;
const TEXT = 'This is a test of an alert. Nothing has failed.';

function situationOf(incident: Incident): SituationReport {
  const { id, state, severity, first, last, silenced } = incident;
  const counts = { hosts: 1, incidents: 1, unresolved: 1, version: 1 };
  const words = { title: `${ABOUT.label}: ${TEXT}`, because: 'Someone asked for a test.' };
  return {
    id,
    state,
    severity,
    ...words,
    ...counts,
    first,
    last,
    silenced,
    worstIncident: id,
    left: [incident],
  };
}

/** A test message and, for a receiver that would keep it open, the one that ends it. */
export function samplesFor(webhook: Webhook, consoleUrl: string | undefined): [Message, Message?] {
  const { link } = contextOf(webhook, consoleUrl);
  // The console has no such entry or incident.
  const context: MessageContext = { webhook, link: () => link({}), isTest: true };
  const id = `test_${randomBytes(6).toString('hex')}`;
  const now = formatTime(Date.now());
  const sample = (name: string, notification: Notification): Message => ({
    ...messageFor(context, name, notification),
    wantsReply: true,
  });
  const { on = 'entries' } = webhook;
  if (on === 'entries') {
    const entry = {
      sequence: 0,
      timestamp: now,
      receivedAt: now,
      facility: 'user',
      ...ABOUT,
      description: TEXT,
    };
    return [sample(id, { type: 'entry', entry })];
  }
  const times = { count: 1, first: now, last: now, lastSequence: 0 };
  const incident: Incident = { id, state: 'open', ...ABOUT, summary: TEXT, ...times, silenced: false };
  const report = on === 'incidents' ? incident : situationOf(incident);
  const update = (isResolved: boolean): Notification => ({
    type: on,
    updates: [{ report, isOpened: !isResolved, isResolved }],
  });
  const opening = sample(id, update(false));
  return FORMATS[webhook.format].keepsAlerts ? [opening, sample(`${id}_end`, update(true))] : [opening];
}
