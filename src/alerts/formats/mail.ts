import type { Format, Item, MessageText } from '../messages/notification.js';
import { oneLine } from '../messages/shorten.js';
import { itemsIn, messageTextOf } from '../messages/text.js';
import { escapeMarkup } from './markup.js';

/** What the body of a message in this format holds, as JSON. */
export interface MailBody {
  subject: string;
  text: string;
  html: string;
}

const ITEM_LIMITS = { detailed: 20, listed: 1000 };
const LONGEST_SUBJECT = 250;
const ACTIONS = 'Recommended actions:';

function itemText({ heading, lines, actions, link }: Item): string {
  const advice = actions.length > 0 ? [ACTIONS, ...actions.map((action) => `- ${action}`)] : [];
  return [heading, ...lines, ...advice, ...(link ? [link] : [])].join('\n  ');
}

function textOf({ sections }: MessageText): string {
  const paragraphs = sections.flatMap((section) => [section.title, ...itemsIn(section).map(itemText)]);
  return `${paragraphs.filter(Boolean).join('\n\n')}\n`;
}

function element(tag: string, text: string): string {
  return `<${tag}>${escapeMarkup(text)}</${tag}>`;
}

function itemHtml({ heading, lines, actions, link }: Item): string {
  const anchor = link ? [`<a href="${escapeMarkup(link)}">Open in errlogd</a>`] : [];
  const paragraph = `<p>${[element('b', heading), ...lines.map(escapeMarkup), ...anchor].join('<br>')}</p>`;
  if (actions.length === 0) return paragraph;
  return `${paragraph}${element('p', ACTIONS)}<ul>${actions.map((action) => element('li', action)).join('')}</ul>`;
}

function htmlOf({ sections }: MessageText): string {
  const blocks = sections.flatMap((section) => [
    ...(section.title ? [element('h3', section.title)] : []),
    ...itemsIn(section).map(itemHtml),
  ]);
  return `<!doctype html>\n<html lang="en"><body style="font-family: sans-serif">\n${blocks.join('\n')}\n</body></html>\n`;
}

export const mail: Format = {
  situationsAlone: 10,
  bodyOf(notification, context) {
    const content = messageTextOf(notification, ITEM_LIMITS, context);
    // A mail program would decode what follows "=?", and show other text than the entry has.
    const subject = oneLine(content.subject, LONGEST_SUBJECT).replaceAll('=?', '=\u200b?');
    return JSON.stringify({ subject, text: textOf(content), html: htmlOf(content) } satisfies MailBody);
  },
};
