import { wallClock } from '../../formats/errpt/parse/date.js';
import type { Zone } from '../../formats/time/zone.js';
import type { NoisyError, Report, ReportedSituation } from '../../fleet/report-types.js';
import type { Host } from '../../fleet/types.js';
import { SYSTEM_LOG } from '../../log/store.js';

/** A report in words, which text and HTML each lay out. */
export interface Outline {
  /** It can serve as a mail's subject. */
  title: string;
  introduction: string[];
  sections: { heading: string; items: Item[]; footer: string | undefined }[];
}

export interface Item {
  /** A word or a number that stands in a column before it. */
  tag: string;
  text: string;
  details: string[];
  link?: string | undefined;
}

type ShowTime = (time: string) => string;

function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? one : many}`;
}

function factsOf(situation: ReportedSituation, time: ShowTime): string {
  const { id, state, first, last, resolvedAt, resolvedBy, acknowledgedBy, silenced } = situation;
  const by = (name: string | undefined): string => (name === undefined ? '' : ` by ${name}`);
  return [
    `Situation ${id}`,
    `began ${time(first)}`,
    resolvedAt === undefined && time(last) !== time(first) && `last seen ${time(last)}`,
    resolvedAt !== undefined && `ended ${time(resolvedAt)}${by(resolvedBy)}`,
    state === 'acknowledged' && `acknowledged${by(acknowledgedBy)}`,
    silenced && 'silenced',
  ]
    .filter(Boolean)
    .join(', ');
}

function situationItem(situation: ReportedSituation, time: ShowTime): Item {
  const { severity, title, incidents, because, advice, note, state } = situation;
  const details = [
    factsOf(situation, time),
    incidents > 1 && `Why: ${because}`,
    // Whoever has acknowledged it needs no advice each morning.
    state === 'open' && advice,
    note && `Note: ${note}`,
  ];
  return { tag: severity, text: title, details: details.flatMap((detail) => detail || []) };
}

function hostItem({ node, lastSeen, every }: Host, time: ShowTime): Item {
  const heard = lastSeen === null ? 'never heard from' : `last heard from ${time(lastSeen)}`;
  return { tag: 'silent', text: `${node}: ${heard}, expected every ${every}`, details: [] };
}

function errorItem({ label, identifier, resource, description, count, hosts }: NoisyError): Item {
  const name = label ?? identifier ?? resource ?? 'Messages';
  const text = `${name} on ${counted(hosts, 'host')}${description && `: ${description}`}`;
  return { tag: count.toLocaleString('en-US'), text, details: [] };
}

export function outlineOf(
  report: Report,
  zone: Zone,
  linkTo: (situation: string) => string | undefined,
): Outline {
  const { totals, behind, log } = report;
  const time: ShowTime = (text) =>
    wallClock(Date.parse(text), zone).toISOString().slice(0, -8).replace('T', ' ');
  const situations = (list: ReportedSituation[]): Item[] =>
    list.map((situation) => ({ ...situationItem(situation, time), link: linkTo(situation.id) }));
  const section = (heading: string, items: Item[], total?: number): Outline['sections'][number] => ({
    heading: total === undefined ? heading : `${heading} (${total})`,
    items,
    footer: total !== undefined && total > items.length ? `And ${total - items.length} more.` : undefined,
  });
  const counts = [
    `${totals.new} new`,
    `${totals.stillOpen} still open`,
    `${totals.ended} ended`,
    totals.silentHosts > 0 && counted(totals.silentHosts, 'silent host'),
    behind > 0 && 'incomplete',
  ];
  return {
    title: `errlogd${log === SYSTEM_LOG ? '' : ` ${log}`}: ${counts.filter(Boolean).join(', ')}`,
    introduction: [
      `${time(report.since)} to ${time(report.until)} (${zone.name}).`,
      `${counted(totals.entries, 'entry', 'entries')} in that time. ${counted(totals.hosts, 'host is', 'hosts are')} known.`,
      behind > 0 &&
        `This report may be incomplete: ${counted(behind, 'entry has', 'entries have')} not been looked at yet.`,
    ].flatMap((line) => line || []),
    sections: [
      section(
        'Silent hosts',
        report.silentHosts.map((host) => hostItem(host, time)),
        totals.silentHosts,
      ),
      section('New', situations(report.new), totals.new),
      section('Still open', situations(report.stillOpen), totals.stillOpen),
      section('Ended', situations(report.ended), totals.ended),
      section('Noisiest errors', report.noisiest.map(errorItem)),
    ].filter(({ items }) => items.length > 0),
  };
}
