import { knownError } from '../../catalogue/catalogue.js';
import type { Entry } from '../../entry/entry.js';
import type { MessageContext, Notification, Update } from './notification.js';
import type { Advice, Report } from '../records.js';
import { oneLine } from './shorten.js';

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

/** In each section: how many incidents are told in full, and how many are named at all. */
export interface ItemLimits {
  detailed: number;
  listed: number;
}

const NAME_LENGTH = 100;
const SENTENCE_LENGTH = 300;
const MOST_ACTIONS = 10;
const MOST_COUNTED = 10;

const ENDINGS = {
  person: 'resolved',
  recovery: 'recovered',
  idle: 'did not repeat',
  restart: 'the host restarted',
  rule: 'routine by a rule',
};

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

function names(...parts: (string | undefined)[]): string {
  return parts.flatMap((part) => (part ? [oneLine(part, NAME_LENGTH)] : [])).join(' ');
}

function sentence(text: string | undefined): string[] {
  return text ? [oneLine(text, SENTENCE_LENGTH)] : [];
}

/** Host, resource and what failed. */
export function headingOf({ node, resource, label, identifier, summary }: Report): string {
  return [names(node, resource, label ?? identifier), ...sentence(summary)].filter(Boolean).join(': ');
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

function onHosts(updates: Update[]): string {
  const { size } = new Set(updates.flatMap(({ report }) => report.node ?? []));
  return size > 0 ? ` on ${counted(size, 'host')}` : '';
}

function countsBy(updates: Update[], nameOf: (report: Report) => string | undefined): string {
  const counts = new Map<string, number>();
  for (const { report } of updates) {
    const name = oneLine(nameOf(report) ?? 'unnamed', 40);
    counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  const largest = [...counts].sort(([, a], [, b]) => b - a).slice(0, MOST_COUNTED);
  const others = largest.reduce((left, [, count]) => left - count, updates.length);
  return [...largest, ...(others > 0 ? [['others', others]] : [])]
    .map(([name, count]) => `${name} (${count})`)
    .join(', ');
}

function endingOf({ resolution, resolvedBy }: Report): string {
  if (resolvedBy) return `resolved by ${names(resolvedBy)}`;
  return resolution ? ENDINGS[resolution] : 'cleared or merged';
}

function incidentItem(
  { report, isOpened, isResolved }: Update,
  isDetailed: boolean,
  { link }: MessageContext,
): Item {
  const { id, severity, count, first, last, description, meaning, actions = [] } = report;
  const when = count === 1 ? `Once, at ${first}` : `${count} times, from ${first} to ${last}`;
  return {
    heading: `[${severity}] ${headingOf(report)}${isResolved ? ` (${endingOf(report)})` : ''}`,
    lines: isDetailed ? [...sentence(description), when, ...(meaning && !isResolved ? [meaning] : [])] : [],
    actions: isDetailed && (isOpened || !isResolved) ? actions : [],
    link: link({ incident: id }),
  };
}

function sectionOf(
  title: string | undefined,
  updates: Update[],
  limits: ItemLimits,
  context: MessageContext,
): Section {
  const items = updates
    .slice(0, limits.listed)
    .map((update, index) => incidentItem(update, index < limits.detailed, context));
  const left = updates.slice(limits.listed);
  if (left.length === 0) return { title, items };
  const lines = [
    `By error: ${countsBy(left, ({ label, identifier, summary }) => label ?? identifier ?? summary)}`,
    `By host: ${countsBy(left, ({ node }) => node)}`,
  ];
  const heading = `And ${left.length} more${onHosts(left)}`;
  return { title, items, rest: { heading, lines, actions: [], link: context.link({}) } };
}

function incidentsText(updates: Update[], limits: ItemLimits, context: MessageContext): MessageText {
  const groups = Object.entries({
    Opened: updates.filter(({ isOpened, isResolved }) => isOpened && !isResolved),
    Escalated: updates.filter(({ isEscalated }) => isEscalated),
    'Opened and resolved': updates.filter(({ isOpened, isResolved }) => isOpened && isResolved),
    Resolved: updates.filter(({ isOpened, isResolved }) => !isOpened && isResolved),
  }).filter(([, group]) => group.length > 0);
  const [title = '', [worst] = []] = groups[0] ?? [];
  const example = worst ? `[${worst.report.severity}] ${headingOf(worst.report)}` : '';
  if (updates.length === 1) {
    const isOpen = title === 'Opened';
    const sections = [sectionOf(isOpen ? undefined : title, updates, limits, context)];
    return { subject: isOpen ? example : `${title}: ${example}`, hasHeadline: false, sections };
  }
  const totals = groups.map(
    ([name, group]) => `${counted(group.length, 'incident')} ${name.toLowerCase()}${onHosts(group)}`,
  );
  return {
    subject: `${totals.join(', ')}: ${example}`,
    hasHeadline: true,
    sections: groups.map(([name, group]) => sectionOf(`${name} (${group.length})`, group, limits, context)),
  };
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
      return incidentsText(notification.updates, limits, context);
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
