import type { Format } from '../messages/notification.js';
import { itemsIn, storyOf } from '../messages/text.js';
import { escapeMarkup } from './markup.js';

const ROOM = { detailed: 3, listed: 10 };

/** Keeps an entry's text from becoming a link, or a mention that pages a whole channel. */
function inert(text: string): string {
  return escapeMarkup(text).replaceAll('@', '@\u200b').replaceAll('](', ']\u200b(');
}

export const slack: Format = {
  bodyOf(news, audience) {
    const { subject, hasHeadline, sections } = storyOf(news, ROOM, audience);
    const body = sections.flatMap((section) => [
      section.title,
      ...itemsIn(section).flatMap(({ heading, lines, link }) => [heading, ...lines, link]),
    ]);
    const text = [hasHeadline && subject, ...body].filter(Boolean).join('\n');
    return JSON.stringify({ text: inert(text), mrkdwn: false });
  },
};
