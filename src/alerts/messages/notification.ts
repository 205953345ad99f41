import type { Entry } from '../../entry/entry.js';
import type { Link } from './links.js';
import type { QuietPeriod, Report, Webhook } from '../records.js';

/** What has happened to one incident. One that came and went before anyone was told is both. */
export interface Turn {
  report: Report;
  /** As it was first told, if it was. */
  told?: Report | undefined;
  isOpened: boolean;
  isResolved: boolean;
}

/** What a webhook has to tell, in no format yet. */
export type News =
  | { type: 'entry'; entry: Entry; truncated?: true }
  | { type: 'repeats'; period: QuietPeriod }
  | { type: 'gap'; gap: { from: number; to: number } }
  | { type: 'incidents'; turns: Turn[] };

export interface Audience {
  webhook: Webhook;
  link: Link;
  isTest?: true;
}

/** One way to word the news. */
export interface Format {
  bodyOf(news: News, audience: Audience): string;
  /** How many incidents share a message. Without it, all of a group. */
  mostIncidents?: number;
  /** The receiver keeps an alert open until it is told otherwise, so it takes only incidents. */
  keepsAlerts?: true;
  /** The receiver forgets an open alert unless it hears of it this often. */
  refreshMs?: number;
}

export function turnsIn(news: News): Turn[] {
  return news.type === 'incidents' ? news.turns : [];
}
