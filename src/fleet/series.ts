import { randomInt } from 'node:crypto';
import type { Entry } from '../entry/entry.js';
import type { FieldName } from '../entry/fields.js';
import { severityBefore } from '../entry/severity.js';
import { evaluate } from '../match/evaluate.js';
import { allOf, anyOf, type Expression } from '../match/expression.js';
import { ANY_FAILURE, ANY_RECOVERY, KINDS, RECOVERIES, type Kind } from './recoveries.js';

/** The entries that incidents are made of. */
export const PROBLEMS: Expression = { op: 'ge', field: 'severity', value: 'warning' };

/** Incidents are held in memory, so they tell texts apart by this many characters. */
const LONGEST_TEXT = 255;

/** What the repeats of one problem have in common. Over time, a series is one incident after another. */
export interface Series {
  node: string;
  resource: string;
  kind?: Kind | undefined;
  by: 'identifier' | 'label' | 'description';
  /** The value of that field, with the numbers in a description masked. */
  name: string;
}

export function shortened(text = ''): string {
  if (text.length < LONGEST_TEXT) return text;
  const isMidPair = /[\ud800-\udbff]/.test(text.charAt(LONGEST_TEXT - 1));
  // A slice would keep the whole text alive.
  return Buffer.from(text.slice(0, LONGEST_TEXT + Number(isMidPair))).toString();
}

/** A number is a run of hex digits with a decimal one in it, so that addresses and ids count too. */
function masked(description = ''): string {
  return description.replace(/[0-9a-f]+/gi, (run) => (/\d/.test(run) ? '0' : run));
}

export function recoveryKindOf(entry: Entry): Kind | undefined {
  return KINDS.find((kind) => evaluate(RECOVERIES[kind].recovered, entry));
}

/** Undefined for an entry that is no problem. */
export function seriesOf(entry: Entry): Series | undefined {
  if (!severityBefore(entry.severity, 'warning') || recoveryKindOf(entry)) return undefined;
  const by = entry.identifier ? 'identifier' : entry.label ? 'label' : 'description';
  return {
    node: shortened(entry.node),
    resource: shortened(entry.resource),
    kind: KINDS.find((kind) => evaluate(RECOVERIES[kind].failed, entry)),
    by,
    name: shortened(by === 'description' ? masked(entry.description) : entry[by]),
  };
}

export function isSameSeries(a: Series, b: Series): boolean {
  return (
    a.name === b.name && a.resource === b.resource && a.node === b.node && a.by === b.by && a.kind === b.kind
  );
}

/** So that no sender can choose names that collide. */
const SEED = randomInt(2 ** 30);

function mixed(start: number, text: string): number {
  let hash = start ^ text.length;
  for (let index = 0; index < text.length; index++) {
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x5bd1e995);
    hash ^= hash >>> 15;
  }
  return hash;
}

/** Tells most of a host's series apart. It is small enough for V8 to keep without an object. */
export function hashOf({ resource, name }: Series): number {
  return mixed(Math.imul(mixed(SEED, resource), 0x9e3779b1), name) >> 2;
}

const quoted = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

function textIs(field: FieldName, value: string): Expression {
  return value.length < LONGEST_TEXT
    ? { op: 'eq', field, value }
    : { op: 'matches', field, value: `^${quoted(value)}` };
}

export function onHosts(nodes: string[]): Expression {
  const long = nodes.filter((node) => node.length >= LONGEST_TEXT).map((node) => textIs('node', node));
  return anyOf([{ op: 'in', field: 'node', value: nodes }, ...long]);
}

function describedAs(name: string): Expression {
  if (!name.includes('0')) return textIs('description', name);
  const source = name.split('0').map(quoted).join('[0-9a-fA-F]*[0-9][0-9a-fA-F]*');
  return { op: 'matches', field: 'description', value: `^${source}${name.length < LONGEST_TEXT ? '$' : ''}` };
}

/** The filter that the entries of a series pass. */
export function seriesFilter({ node, resource, kind, by, name }: Series): Expression | undefined {
  return allOf([
    PROBLEMS,
    textIs('node', node),
    textIs('resource', resource),
    textIs('identifier', by === 'identifier' ? name : ''),
    by === 'identifier' ? undefined : textIs('label', by === 'label' ? name : ''),
    by === 'description' ? describedAs(name) : undefined,
    kind ? RECOVERIES[kind].failed : { op: 'not', left: ANY_FAILURE },
    { op: 'not', left: ANY_RECOVERY },
  ]);
}
