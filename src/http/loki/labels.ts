/** How an entry looks to a Loki client: stream labels, a line, and structured metadata. */

import type { Entry } from '../../entry/entry.js';
import { DECODED_FIELDS, ENTRY_FIELDS, specOf, type FieldName } from '../../entry/fields.js';
import type { Severity } from '../../entry/severity.js';
import type { Expression } from '../../match/expression.js';

export type Labels = Map<string, string>;

/** A label is in one of the three, and never has an empty value. */
export interface LabelSets {
  stream: Labels;
  metadata: Labels;
  parsed: Labels;
}

/** The stream labels that every entry may have, besides `log`. */
export const STREAM_FIELDS = new Map<string, FieldName & keyof Entry>([
  ['node', 'node'],
  ['level', 'severity'],
  ...(['class', 'type', 'label', 'resource', 'facility'] as const).map((name) => [name, name] as const),
]);

export const STREAM_LABELS = ['log', ...STREAM_FIELDS.keys()];

/** Grafana colours lines by it. Unlike `level`, it is the severity even where a level was pushed. */
export const DETECTED_LEVEL = 'detected_level';

/**
 * A pushed line has this resourceClass, and its labels as JSON in `location`. The stores keep each distinct
 * location once and can count by it without reading entries, so queries by stream are fast.
 */
export const PUSHED_CLASS = 'loki';
export const IS_PUSHED: Expression = { op: 'eq', field: 'resourceClass', value: PUSHED_CLASS };

/** Not shown for pushed lines: they would make every line its own stream, or repeat its labels. */
const HIDDEN_IF_PUSHED = new Set<string>(['sequence', 'receivedAt', 'resourceClass', 'location']);
const NOT_METADATA = new Set<string>([
  ...STREAM_FIELDS.values(),
  'timestamp',
  'description',
  'attributes',
  'decoded',
]);

/** A label's name has only letters, digits and underscores, and starts with no digit. */
export function labelName(name: string): string {
  return /^[a-zA-Z_]\w*$/.test(name) ? name : name.replace(/\W/g, '_').replace(/^(?=\d|$)/, '_');
}

const METADATA_FIELDS = new Map(
  [...ENTRY_FIELDS.filter((name) => !NOT_METADATA.has(name)), ...DECODED_FIELDS].map((name) => [
    labelName(name),
    name,
  ]),
);

export function levelOf(severity: Severity): string {
  return severity === 'err' ? 'error' : severity === 'crit' ? 'critical' : severity;
}

/**
 * The entry's field that supplies this label when it was not pushed. Undefined if a store cannot filter and count
 * by one.
 */
export function fieldBehind(name: string): FieldName | undefined {
  if (name === DETECTED_LEVEL) return 'severity';
  const field = METADATA_FIELDS.get(name);
  if (field)
    return specOf(field).kind === 'text' && !HIDDEN_IF_PUSHED.has(field) ? (field as FieldName) : undefined;
  // An underscore may stand for any character of an attribute's name.
  return STREAM_FIELDS.get(name) ?? (name === 'log' || name.includes('_') ? undefined : `attributes.${name}`);
}

function sorted(labels: Labels): [string, string][] {
  return [...labels].sort(([a], [b]) => (a < b ? -1 : 1));
}

/** The same text for the same labels. */
export function jsonOf(labels: Labels): string {
  return JSON.stringify(Object.fromEntries(sorted(labels)));
}

/**
 * The text that a stream's JSON contains if it has this label, or this label and value. JSON's escapes rule out
 * false matches.
 */
export function spellingOf(name: string, value?: string): string {
  return `"${name}":${value === undefined ? '"' : JSON.stringify(value)}`;
}

export function pushedLabelsOf({ resourceClass, location = '' }: Partial<Entry>): Labels | undefined {
  if (resourceClass !== PUSHED_CLASS) return undefined;
  try {
    const members = Object.entries(JSON.parse(location) as object);
    return new Map(members.map(([name, value]) => [labelName(name), textOfField(value)]));
  } catch {
    // Anyone may post an entry of that class.
    return undefined;
  }
}

export function labelIn({ stream, metadata, parsed }: LabelSets, name: string): string {
  return stream.get(name) ?? parsed.get(name) ?? metadata.get(name) ?? '';
}

function textOfField(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}

export function labelsOf(entry: Partial<Entry>, log: string): LabelSets {
  const pushed = pushedLabelsOf(entry);
  const stream: Labels = new Map([['log', log]]);
  for (const [name, field] of STREAM_FIELDS) {
    const value = field === 'severity' ? entry.severity && levelOf(entry.severity) : entry[field];
    if (value) stream.set(name, value as string);
  }
  for (const [name, value] of pushed ?? []) stream.set(name, value);

  const metadata: Labels = new Map();
  const add = (name: string, value: string): void => {
    if (value !== '' && !stream.has(name)) metadata.set(name, value);
  };
  if (entry.severity) add(DETECTED_LEVEL, levelOf(entry.severity));
  for (const name in entry) {
    const isShown = !NOT_METADATA.has(name) && !(pushed && HIDDEN_IF_PUSHED.has(name));
    if (isShown) add(name, textOfField(entry[name as keyof Entry]));
  }
  for (const [key, value] of Object.entries(entry.decoded ?? {})) add(`decoded_${key}`, textOfField(value));
  for (const [key, value] of Object.entries(entry.attributes ?? {})) {
    if (pushed?.has(key)) continue;
    let name = labelName(key);
    const isOurs = name === DETECTED_LEVEL || STREAM_LABELS.includes(name) || METADATA_FIELDS.has(name);
    if (isOurs || stream.has(name)) name += '_extracted';
    while (stream.has(name) || metadata.has(name)) name += `_${metadata.size}`;
    add(name, value);
  }
  return { stream, metadata, parsed: new Map() };
}
