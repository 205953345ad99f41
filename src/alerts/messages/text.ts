import { knownError } from '../../catalogue/catalogue.js';
import type { Entry } from '../../entry/entry.js';
import type { Item, ItemLimits, MessageContext, MessageText, Notification, Section } from './notification.js';
import type { Advice } from '../records.js';
import { counted, names, oneLine, sentence, SENTENCE_LENGTH } from './shorten.js';
import { updatesText } from './update-text.js';

const MOST_ACTIONS = 10;

export function titleOf({ label, identifier, resource, description }: Entry): string {
  const name = [label ?? identifier, resource].filter(Boolean).join(' ');
  const title = [name, description?.trim().split('\n', 1)[0]].filter(Boolean).join(': ');
  return title.slice(0, SENTENCE_LENGTH).toWellFormed();
}

function actionsOf({ causes = [] }: Entry): string[] {
  const actions = causes.flatMap((cause) => cause.actions).map((action) => oneLine(action, 200));
  return [...new Set(actions)].filter((action) => action && action !== 'NONE').slice(0, MOST_ACTIONS);
}

export function adviceIn(entry: Entry): Advice {
  const actions = actionsOf(entry);
  const [description] = entry.decoded ? sentence(entry.description) : [];
  return { description, actions: actions.length > 0 ? actions : undefined };
}

function single(subject: string, item: Partial<Item>): MessageText {
  const items = [{ heading: subject, lines: [], actions: [], link: undefined, ...item }];
  return { subject, hasHeadline: false, sections: [{ items }] };
}

function entryText(entry: Entry, { link }: MessageContext): MessageText {
  const { severity, node, sequence, timestamp, decoded } = entry;
  const about = [`[${severity}]`, names(node), ...sentence(titleOf(entry))].filter(Boolean).join(' ');
  return single(about, {
    heading: `${about} (entry ${sequence}, ${timestamp})`,
    lines: [...sentence(decoded?.summary), knownError(entry)?.meaning ?? []].flat(),
    actions: actionsOf(entry),
    link: link({ entry: sequence }),
  });
}

export function messageTextOf(
  notification: Notification,
  limits: ItemLimits,
  context: MessageContext,
): MessageText {
  switch (notification.type) {
    case 'incidents':
    case 'situations':
      return updatesText(notification.updates, limits, context);
    case 'entry':
      return entryText(notification.entry, context);
    case 'repeats': {
      const { node, title, summary, sequence, count, lastSequence } = notification.period;
      const about = [names(node), ...sentence(title)].filter(Boolean).join(' ');
      return single(`${about} came ${counted(count, 'more time')} after entry ${sequence}`, {
        lines: sentence(summary),
        link: context.link({ entry: lastSequence }),
      });
    }
    case 'gap': {
      const { from, to } = notification.gap;
      const { log } = context.webhook;
      return single(
        `Entries ${from} to ${to} of log ${log} were removed before this webhook had read them`,
        {},
      );
    }
  }
}

export function itemsIn({ items, rest }: Section): Item[] {
  return rest ? [...items, rest] : items;
}
