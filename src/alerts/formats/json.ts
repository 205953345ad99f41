import { knownError } from '../../catalogue/catalogue.js';
import { formatTime } from '../../entry/rfc3339.js';
import { linkTo, type Link } from '../messages/links.js';
import type { Format, Notification, Update } from '../messages/notification.js';

function eventOf(notification: Notification, link: Link): object {
  const now = formatTime(Date.now());
  switch (notification.type) {
    case 'entry': {
      const { entry, truncated } = notification;
      const meaning = truncated ? undefined : knownError(entry)?.meaning;
      return {
        timestamp: entry.receivedAt,
        data: entry,
        meaning,
        truncated,
        link: link({ entry: entry.sequence }),
      };
    }
    case 'repeats': {
      const { node, identifier, summary, count, sequence, lastSequence, until } = notification.period;
      const data = { node, identifier, summary, count, sequence, lastSequence };
      return { timestamp: formatTime(until), data, link: link({ entry: lastSequence }) };
    }
    case 'gap':
      return { timestamp: now, data: notification.gap };
    case 'incidents':
    case 'situations': {
      const list = (has: (update: Update) => boolean): object[] =>
        notification.updates.filter(has).map(({ report }) => ({ ...report, link: linkTo(report, link) }));
      const data = {
        opened: list(({ isOpened }) => isOpened),
        escalated: list(({ isEscalated = false }) => isEscalated),
        resolved: list(({ isResolved }) => isResolved),
      };
      return { timestamp: now, data };
    }
  }
}

export const json: Format = {
  mostUpdates: 1000,
  bodyOf: (notification, { webhook: { log }, link, isTest }) =>
    JSON.stringify({ type: notification.type, ...eventOf(notification, link), log, test: isTest }),
};
