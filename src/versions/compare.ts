import { defaultSeverity, type Draft } from '../entry/entry.js';
import { FORMS, isLocalhost, type Form } from '../entry/versions.js';

/** When two versions from errpt are one event, and which of them says more. */

export const MINUTE_MS = 60_000;

/** What a fuller version takes over, where it has none of its own. */
const INHERITED = [
  'identifier',
  'class',
  'sourceSequence',
  'machineId',
  'acknowledged',
  'note',
  'acknowledgedBy',
  'acknowledgedAt',
] as const;

/** A summary row cuts these short. */
const KEPT_BY_A_ROW = { resource: 14, description: 36 };

/** What pairing needs to know of an entry, stored or offered. */
export interface Version extends Pick<Draft, (typeof INHERITED)[number] | 'node' | 'label'> {
  sequence: number;
  form: Form;
  timestamp: number;
  resource: string;
  description: string;
  /** Lengths without white space, which a paste changes. */
  diagnosis: number;
  detail: number;
  /** The other forms that have been paired with it. Each pairs only once. */
  pairedWith: Set<Form>;
  isReplaced: boolean;
}

/** Counted from the epoch, so that it is a small integer, which is the quickest key. */
export function minuteOf(timestamp: number): number {
  return Math.floor(timestamp / MINUTE_MS);
}

export function isNamed({ node }: Pick<Draft, 'node'>): boolean {
  return node !== undefined && !isLocalhost(node);
}

function lengthWithoutSpace(text = ''): number {
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > 0x7f) return text.replace(/\s+/g, '').length;
    if (code !== 0x20 && (code < 0x09 || code > 0x0d)) length++;
  }
  return length;
}

export function versionOf(
  entry: Omit<Draft, 'timestamp'>,
  timestamp: number,
  form: Form,
  sequence: number,
): Version {
  const start = (field: keyof typeof KEPT_BY_A_ROW): string =>
    (entry[field] ?? '').slice(0, KEPT_BY_A_ROW[field]).replace(/\s+/g, ' ').trim();
  // Spelt out, since spreading costs more than all the rest of pairing.
  const { identifier, sourceSequence, machineId, node, label } = entry;
  const { acknowledged, note, acknowledgedBy, acknowledgedAt } = entry;
  // prettier-ignore
  return {
    sequence, form, timestamp, node, label, identifier, class: entry.class, sourceSequence, machineId,
    acknowledged, note, acknowledgedBy, acknowledgedAt,
    resource: start('resource'), description: start('description'),
    diagnosis: lengthWithoutSpace(entry.diagnosis), detail: lengthWithoutSpace(entry.detail),
    pairedWith: new Set(), isReplaced: false,
  };
}

function rankOf(form: Form): number {
  return Math.max(FORMS.indexOf(form), FORMS.indexOf('row'));
}

function hasLabel(form: Form): boolean {
  return rankOf(form) >= rankOf('short');
}

/** What versions that both have the host's sequence number share. */
export function numberKey({ timestamp, sourceSequence, identifier }: Version): string | undefined {
  return sourceSequence === undefined
    ? undefined
    : `${minuteOf(timestamp)} ${sourceSequence} ${identifier ?? ''}`;
}

/** Whether versions of these forms can be one event with no sequence number to tell. */
function pairByEvent(a: Form, b: Form): boolean {
  const isNumbered = (form: Form): boolean => form === 'numbered' || form === 'detail';
  return a !== b && !(isNumbered(a) && isNumbered(b));
}

/** What a version of one form shares with a version of another, when no sequence number tells. */
export function eventKey(version: Version, a: Form, b: Form): string | undefined {
  if (!pairByEvent(a, b) || !isNamed(version)) return undefined;
  const { timestamp, node, resource, label, identifier, description } = version;
  const error = a === 'short' || b === 'short' ? description : identifier;
  const event = hasLabel(a) && hasLabel(b) ? [timestamp, label] : [minuteOf(timestamp), error];
  return JSON.stringify([a, b, node, resource, ...event]);
}

function differ<Value>(a: Value | undefined, b: Value | undefined): boolean {
  return a !== undefined && b !== undefined && a !== b;
}

/** For two versions with the same key: whether nothing else tells them apart. */
export function areOneEvent(a: Version, b: Version): boolean {
  if (differ(a.machineId, b.machineId) || differ(a.sourceSequence, b.sourceSequence)) return false;
  const areDetails = a.form === 'detail' && b.form === 'detail';
  if (areDetails && a.timestamp !== b.timestamp) return false;
  if (isNamed(a) && isNamed(b)) return a.node === b.node;
  return areDetails && (a.node === b.node || (a.machineId !== undefined && a.machineId === b.machineId));
}

export function isFuller(a: Version, b: Version): boolean {
  const gains = [
    rankOf(a.form) - rankOf(b.form),
    a.diagnosis - b.diagnosis,
    a.detail - b.detail,
    +isNamed(a) - +isNamed(b),
  ];
  return (gains.find((gain) => gain !== 0) ?? 0) > 0;
}

/** The fuller draft, with what only the poorer version knew. */
export function merged(fuller: Draft, poorer: Version): Draft {
  const draft: Draft = { ...fuller };
  for (const field of INHERITED) Object.assign(draft, { [field]: fuller[field] ?? poorer[field] });
  if (!isNamed(fuller) && isNamed(poorer)) draft.node = poorer.node;
  // `-A` has no class, and a class can raise the severity or change the facility.
  if (fuller.class !== draft.class && fuller.severity === defaultSeverity(fuller))
    return { ...draft, severity: undefined, facility: undefined };
  return draft;
}
