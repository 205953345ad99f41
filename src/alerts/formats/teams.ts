import type { Format, Item, MessageText } from '../messages/notification.js';
import { itemsIn, messageTextOf } from '../messages/text.js';

/** Teams takes about 28 KB, and a workflow accepts a larger card only to drop it later. */
const MOST_BYTES = 24_000;
const MOST_LISTED = 10;

/** Unlike a TextBlock, a TextRun is not read as Markdown. It still expands {{DATE()}} and mentions. */
function paragraph(text: string, style: object = {}, spacing = 'none'): object {
  const escaped = text.replace(/[<{]/g, '$&\u200b');
  return { type: 'RichTextBlock', spacing, inlines: [{ type: 'TextRun', text: escaped, ...style }] };
}

function blocksOf({ heading, lines, actions, link }: Item): object[] {
  const opens = link && { color: 'accent', selectAction: { type: 'Action.OpenUrl', url: link } };
  return [
    paragraph(heading, { weight: 'bolder', ...opens }, 'small'),
    ...[...lines, ...actions.map((action) => `• ${action}`)].map((line) => paragraph(line)),
  ];
}

function cardOf({ subject, hasHeadline, sections }: MessageText): string {
  const body = [
    ...(hasHeadline ? [paragraph(subject, { weight: 'bolder', size: 'medium' })] : []),
    ...sections.flatMap((section) => [
      ...(section.title ? [paragraph(section.title, { size: 'medium' }, 'medium')] : []),
      ...itemsIn(section).flatMap(blocksOf),
    ]),
  ];
  const content = {
    $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
    type: 'AdaptiveCard',
    version: '1.2',
    body,
  };
  return JSON.stringify({
    type: 'message',
    attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', contentUrl: null, content }],
  });
}

export const teams: Format = {
  bodyOf(notification, context) {
    for (let listed = MOST_LISTED; ; listed >>= 1) {
      const card = cardOf(messageTextOf(notification, { detailed: 3, listed }, context));
      if (listed === 0 || Buffer.byteLength(card) <= MOST_BYTES) return card;
    }
  },
};
