import { hash } from 'node:crypto';
import type { Entry } from '../../entry/entry.js';
import type { Message } from '../delivery/channel.js';
import { FORMATS } from '../formats/table.js';
import { linkInto } from './links.js';
import type { Audience, News, Turn } from './notification.js';
import type { QuietPeriod, Webhook } from '../records.js';
import { shorterFormsOf } from './shorten.js';

export function audienceOf(webhook: Webhook, consoleUrl: string | undefined): Audience {
  return { webhook, link: linkInto(consoleUrl, webhook.log) };
}

export function messageFor(audience: Audience, name: string, news: News): Message {
  const { id, format } = audience.webhook;
  const write = (): string => FORMATS[format].bodyOf(news, audience);
  let written: string | undefined;
  return {
    id: `msg_${id}_${name}`,
    get body() {
      // An alert that expires would arrive expired after a long outage, if it were not worded anew.
      return FORMATS[format].refreshMs ? write() : (written ??= write());
    },
  };
}

export function entryMessage(audience: Audience, entry: Entry): Message {
  const name = String(entry.sequence);
  const shorterBodies = (): string[] =>
    shorterFormsOf(entry).map(
      (short) => messageFor(audience, name, { type: 'entry', entry: short, truncated: true }).body,
    );
  return Object.assign(messageFor(audience, name, { type: 'entry', entry }), { shorterBodies });
}

export function repeatsMessage(audience: Audience, period: QuietPeriod): Message {
  return messageFor(audience, `${period.sequence}_repeats`, { type: 'repeats', period });
}

export function gapMessage(audience: Audience, gap: { from: number; to: number }): Message {
  return messageFor(audience, `${gap.from}_${gap.to}_gap`, { type: 'gap', gap });
}

/** After a crash a group may have grown, and must then not pass for a repeat. So its id goes by what it tells. */
export function incidentsMessage(audience: Audience, serial: number, turns: Turn[]): Message {
  const told = turns
    .map(({ report, isOpened, isResolved }) => [report.id, isOpened, isResolved].join())
    .sort();
  const name = `${serial}_${hash('sha256', told.join(' ')).slice(0, 12)}_incidents`;
  const middle = turns.length >> 1;
  const halves = (): Message[] =>
    [turns.slice(0, middle), turns.slice(middle)].map((half) => incidentsMessage(audience, serial, half));
  return Object.assign(messageFor(audience, name, { type: 'incidents', turns }), middle > 0 && { halves });
}
