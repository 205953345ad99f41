import { formatTime } from '../../entry/rfc3339.js';
import type { Link } from '../messages/links.js';
import type { Format, News, Turn } from '../messages/notification.js';

function eventOf(news: News, link: Link): object {
  const now = formatTime(Date.now());
  switch (news.type) {
    case 'entry': {
      const { entry, truncated } = news;
      return { timestamp: entry.receivedAt, data: entry, truncated, link: link({ entry: entry.sequence }) };
    }
    case 'repeats': {
      const { node, identifier, summary, count, sequence, lastSequence, until } = news.period;
      const data = { node, identifier, summary, count, sequence, lastSequence };
      return { timestamp: formatTime(until), data, link: link({ entry: lastSequence }) };
    }
    case 'gap':
      return { timestamp: now, data: news.gap };
    case 'incidents': {
      const list = (has: (turn: Turn) => boolean): object[] =>
        news.turns.filter(has).map(({ report }) => ({ ...report, link: link({ incident: report.id }) }));
      const data = {
        opened: list(({ isOpened }) => isOpened),
        resolved: list(({ isResolved }) => isResolved),
      };
      return { timestamp: now, data };
    }
  }
}

export const json: Format = {
  mostIncidents: 1000,
  bodyOf: (news, { webhook: { log }, link, isTest }) =>
    JSON.stringify({ type: news.type, ...eventOf(news, link), log, test: isTest }),
};
