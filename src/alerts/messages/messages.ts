import { hash } from 'node:crypto';
import type { Entry } from '../../entry/entry.js';
import type { Message } from '../delivery/channel.js';
import { FORMATS } from '../formats/table.js';
import { linkInto } from './links.js';
import type { MessageContext, Notification, Update } from './notification.js';
import type { QuietPeriod, Webhook } from '../records.js';
import { shorterFormsOf } from './shorten.js';

export function contextOf(webhook: Webhook, consoleUrl: string | undefined): MessageContext {
  return { webhook, link: linkInto(consoleUrl, webhook.log) };
}

export function messageFor(context: MessageContext, name: string, notification: Notification): Message {
  const { id, format } = context.webhook;
  const write = (): string => FORMATS[format].bodyOf(notification, context);
  let written: string | undefined;
  return {
    id: `msg_${id}_${name}`,
    get body() {
      // A body that holds an expiry time is written again for each attempt, or it could arrive expired.
      return FORMATS[format].refreshMs ? write() : (written ??= write());
    },
  };
}

export function entryMessage(context: MessageContext, entry: Entry): Message {
  const name = String(entry.sequence);
  const shorterBodies = (): string[] =>
    shorterFormsOf(entry).map(
      (short) => messageFor(context, name, { type: 'entry', entry: short, truncated: true }).body,
    );
  return Object.assign(messageFor(context, name, { type: 'entry', entry }), { shorterBodies });
}

export function repeatsMessage(context: MessageContext, period: QuietPeriod): Message {
  return messageFor(context, `${period.sequence}_repeats`, { type: 'repeats', period });
}

export function gapMessage(context: MessageContext, gap: { from: number; to: number }): Message {
  return messageFor(context, `${gap.from}_${gap.to}_gap`, { type: 'gap', gap });
}

/** After a crash a group may have grown, and must then not pass for a repeat. So its id goes by what it tells. */
export function updatesMessage(context: MessageContext, serial: number, updates: Update[]): Message {
  const told = updates
    .map(({ report, isOpened, isResolved }) => [report.id, isOpened, isResolved].join())
    .sort();
  const type = context.webhook.on === 'situations' ? 'situations' : 'incidents';
  const name = `${serial}_${hash('sha256', told.join(' ')).slice(0, 12)}_${type}`;
  const middle = updates.length >> 1;
  const halves = (): Message[] =>
    [updates.slice(0, middle), updates.slice(middle)].map((half) => updatesMessage(context, serial, half));
  return Object.assign(messageFor(context, name, { type, updates }), middle > 0 && { halves });
}
