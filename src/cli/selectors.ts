import { InvalidArgumentError, Option, type Command } from 'commander';
import type { HostQuery, Match, Query } from '../client/index.js';
import { readStamp } from '../formats/errpt/parse/summary.js';
import { parseZone, wallAsUtc, wallToInstant, type WallTime } from '../formats/time/zone.js';
import { withService, type ConnectOptions } from './connect.js';
import { localZone, zoneOption } from './local-zone.js';

/** errpt's flags that take a list: the option, the HTTP parameter, and the help. */
const LISTS = {
  class: ['-d, --class', 'class', 'classes: H, S, O, U'],
  type: ['-T, --type', 'type', 'types: PERM, TEMP, PEND, PERF, INFO, UNKN'],
  id: ['-j, --id', 'identifier', 'these identifiers'],
  notId: ['-k, --not-id', 'identifier!', 'all but these identifiers'],
  label: ['-J, --label', 'label', 'these labels'],
  notLabel: ['-K, --not-label', 'label!', 'all but these labels'],
  sequence: ['-l, --sequence', 'sequence', "sequence numbers: the log's, as errpt -a prints them"],
  machine: ['-m, --machine', 'machineId', 'machine ids'],
  frame: ['--frame', 'machineId', 'frames, by machine id; the same as -m'],
  node: ['-n, --node', 'node', 'hosts'],
  resource: ['-N, --resource', 'resource', 'resource names'],
  resourceType: ['-R, --resource-type', 'resourceType', 'resource types'],
  resourceClass: ['-S, --resource-class', 'resourceClass', 'resource classes'],
  wpar: ['-@, --wpar', 'wpar', 'workload partitions'],
} as const;

type ListName = keyof typeof LISTS;

export type Tag = [name: string, value: string];

export interface SelectorOptions extends ConnectOptions, Partial<Record<ListName, string[]>> {
  start?: WallTime;
  end?: WallTime;
  since?: string;
  until?: string;
  severity?: string;
  match?: string[];
  tag?: Tag[];
  hostNumbers?: boolean;
  tz?: string;
}

const MINUTE_MS = 60_000;
/** The lists whose values are not free text. */
const WITHOUT_GLOBS: ListName[] = ['class', 'type', 'sequence'];

/** An unset shell variable must not widen a selection to everything. */
export function filled(text: string): string {
  if (/[^\s,]/.test(text)) return text;
  throw new InvalidArgumentError('It is empty. Give a value, or leave the option out.');
}

export function list(text: string, earlier: string[] = []): string[] {
  return earlier.concat(filled(text).match(/[^\s,]+/g) ?? []);
}

export function parseTag(text: string): Tag {
  const [, name, value] = /^([^=\s]+)=(.*\S.*)$/s.exec(text) ?? [];
  if (name !== undefined && value !== undefined) return [name, value];
  throw new InvalidArgumentError('It must be NAME=VALUE, such as env=prod.');
}

function listOption(name: ListName): Option {
  const [flags, , help] = LISTS[name];
  return new Option(`${flags} <list>`, help).argParser<string[] | undefined>(list);
}

function tagOption(): Option {
  return new Option('--tag <name=value>', 'hosts with this tag; the value may be a list').argParser(
    (text, earlier: Tag[] | undefined) => [...(earlier ?? []), parseTag(text)],
  );
}

function minute(text: string): WallTime {
  const wall = readStamp(text);
  if (/^\d{10}$/.test(text) && wallAsUtc(wall) !== undefined) return wall;
  throw new InvalidArgumentError('It must be mmddhhmmyy, such as 0301143026 for 14:30 on 1 March 2026.');
}

/** The selectors that do not apply to each kind of item. An incident has only a few of its entries' fields. */
const LEFT_OUT = {
  entries: [],
  incidents: ['sequence', 'hostNumbers', 'resourceType', 'resourceClass', 'wpar'],
  'future entries': ['sequence', 'hostNumbers', 'start', 'end', 'since', 'until'],
} satisfies Record<string, (keyof SelectorOptions)[]>;

/** Adds the options that choose a service and entries in it, which every command that selects shares. */
export function withSelectors(command: Command, subject: keyof typeof LEFT_OUT = 'entries'): Command {
  const options = [
    ...(Object.keys(LISTS) as ListName[]).map(listOption),
    tagOption(),
    new Option('-s, --start <mmddhhmmyy>', 'from this minute').argParser(minute),
    new Option('-e, --end <mmddhhmmyy>', 'up to and including this minute').argParser(minute),
    new Option('--since <time>', 'from a time, a date, or an age such as 2h or 7d').argParser(filled),
    new Option('--until <time>', 'before a time, a date or an age').argParser(filled),
    new Option('--severity <name>', 'this severity or worse, such as err').argParser(filled),
    new Option('--match <expression>', `a match expression, such as 'label contains "DISK"'`).argParser(
      (text, earlier: string[] | undefined) => [...(earlier ?? []), filled(text)],
    ),
    new Option('--host-numbers', "sequence numbers are each host's own, not the log's"),
    zoneOption(),
  ];
  const leftOut: string[] = LEFT_OUT[subject];
  command.optionsGroup(`Selecting ${subject} (a list is split at commas or blanks, and names take * and ?):`);
  for (const option of options) if (!leftOut.includes(option.attributeName())) command.addOption(option);
  return withService(command.optionsGroup('Service:'));
}

/** Adds only the selectors that hosts have. */
export function withHostSelectors(command: Command): Command {
  for (const name of ['node', 'machine', 'frame'] as const) command.addOption(listOption(name));
  return command.addOption(tagOption());
}

function isGlob(value: string): boolean {
  return /[*?]/.test(value);
}

/** The HTTP parameter for a list of names, any of which may be a glob. */
export function namesFilter(parameter: string, names: string[]): Record<string, string[]> {
  if (!names.some(isGlob)) return { [parameter]: names };
  const globs = names.map((name) => (isGlob(name) ? name : name.replaceAll('\\', '\\\\')));
  // An identifier ignores case, and a glob does not.
  return {
    [`${parameter}~`]: parameter.startsWith('identifier') ? globs.map((glob) => glob.toUpperCase()) : globs,
  };
}

/** The query, with more that must hold. */
export function narrowed(query: Query, ...more: Match[]): Query {
  return { ...query, match: [query.match ?? [], more].flat() };
}

/** The HTTP parameters for the selectors given. It has no keys if there are none. */
export function selection(options: SelectorOptions): Query {
  const query: Record<string, string | string[]> = {};
  const machine =
    options.machine || options.frame ? [options.machine ?? [], options.frame ?? []].flat() : undefined;
  const lists = { ...options, machine, frame: undefined };
  for (const name of Object.keys(LISTS) as ListName[]) {
    const parameter = name === 'sequence' && options.hostNumbers ? 'sourceSequence' : LISTS[name][1];
    const values = lists[name];
    if (values && WITHOUT_GLOBS.includes(name)) query[parameter] = values;
    else if (values) Object.assign(query, namesFilter(parameter, values));
  }
  const tags = new Map<string, string[]>();
  for (const [name, values] of options.tag ?? [])
    tags.set(name, [...(tags.get(name) ?? []), ...values.split(',')]);
  for (const [name, values] of tags) Object.assign(query, namesFilter(`tag.${name}`, values));
  const { start, end, since, until, severity, match = [] } = options;
  if (severity) query.severity = severity;
  if (!start && !end && !since && !until && match.length === 0) return query;
  const tz = options.tz ?? localZone();
  const bound = (operator: string, wall: WallTime | undefined, later: number): string[] => {
    const ms = wall && wallToInstant(wall, parseZone(tz));
    return ms === undefined ? [] : [`timestamp ${operator} "${new Date(ms + later).toISOString()}"`];
  };
  return {
    ...query,
    tz,
    since,
    until,
    match: [...match, ...bound('>=', start, 0), ...bound('<', end, MINUTE_MS)],
  };
}

/** The part of `selection` that applies to hosts. */
export function hostSelection({ url, node, machine, frame, tag }: SelectorOptions): HostQuery {
  return selection({ url, node, machine, frame, tag }) as HostQuery;
}
