import type { Entry } from '../../entry/entry.js';
import type { Severity } from '../../entry/severity.js';
import type { Link } from './links.js';
import type { QuietPeriod, Report, Webhook } from '../records.js';

/** What has happened to one incident or situation. One that came and went before anyone was told is both. */
export interface Update {
  report: Report;
  /** As it was last told, if it was. */
  told?: Report | undefined;
  firstSeverity?: Severity | undefined;
  isOpened: boolean;
  isEscalated?: boolean;
  isResolved: boolean;
}

/** What a webhook has to tell, in no format yet. */
export type Notification =
  | { type: 'entry'; entry: Entry; truncated?: true }
  | { type: 'repeats'; period: QuietPeriod }
  | { type: 'gap'; gap: { from: number; to: number } }
  | { type: 'incidents' | 'situations'; updates: Update[] };

export interface MessageContext {
  webhook: Webhook;
  link: Link;
  isTest?: true;
}

/** One way to write a notification as a message body. */
export interface Format {
  bodyOf(notification: Notification, context: MessageContext): string;
  /** How many incidents or situations share a message. Without it, all of a group. */
  mostUpdates?: number;
  /** This many of a group's situations get a message each, before the rest share one. */
  situationsAlone?: number;
  /** The receiver keeps an alert open until it is told otherwise, so it takes no entries. */
  keepsAlerts?: true;
  /** The receiver forgets an open alert unless it hears of it this often. */
  refreshMs?: number;
}

export function updatesIn(notification: Notification): Update[] {
  return 'updates' in notification ? notification.updates : [];
}

/** A notification in words, for the formats that people read. Every text is one line, and none is escaped yet. */
export interface MessageText {
  subject: string;
  /** Whether to show the subject above the items. With one item it would only repeat it. */
  hasHeadline: boolean;
  sections: Section[];
}

export interface Section {
  title?: string | undefined;
  items: Item[];
  /** Counts the items that were left out. */
  rest?: Item | undefined;
}

export interface Item {
  heading: string;
  lines: string[];
  actions: string[];
  link: string | undefined;
}

/** In each section: how many incidents or situations are told in full, and how many are named at all. */
export interface ItemLimits {
  detailed: number;
  listed: number;
}
