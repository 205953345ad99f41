import type { Format } from '../messages/notification.js';
import { itemsIn, messageTextOf } from '../messages/text.js';
import { escapeMarkup } from './markup.js';

const ITEM_LIMITS = { detailed: 3, listed: 10 };

/** Keeps an entry's text from becoming a link, or a mention that pages a whole channel. */
function escapeForSlack(text: string): string {
  return escapeMarkup(text).replaceAll('@', '@\u200b').replaceAll('](', ']\u200b(');
}

export const slack: Format = {
  bodyOf(notification, context) {
    const { subject, hasHeadline, sections } = messageTextOf(notification, ITEM_LIMITS, context);
    const body = sections.flatMap((section) => [
      section.title,
      ...itemsIn(section).flatMap(({ heading, lines, link }) => [heading, ...lines, link]),
    ]);
    const text = [hasHeadline && subject, ...body].filter(Boolean).join('\n');
    return JSON.stringify({ text: escapeForSlack(text), mrkdwn: false });
  },
};
