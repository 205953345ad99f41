import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import { excerpt, LogError } from '../entry/status.js';
import { isOneTypo } from '../log/hints.js';
import { isTooCostly, Budget } from '../match/cost.js';
import { leavesOf, type Expression } from '../match/expression.js';
import { wordsOf } from '../match/lists.js';
import { fits } from '../match/patterns.js';
import { foldCase } from '../match/text.js';
import { fleetOf } from './selection.js';

/** A silence, rule, alert or token that names a host wrongly would otherwise be noticed only when it fails to work. */

export const Warnings = Type.Optional(
  Type.Array(Type.String(), {
    description: 'On creation, if it names a host that is not known, such as DB01 for db01.',
  }),
);

export interface HostName {
  value: string;
  isGlob: boolean;
}

const MOST_WARNINGS = 10;

function matches({ value, isGlob }: HostName, host: string): boolean {
  return isGlob ? fits({ op: 'like', value }, host) : value === host;
}

function withoutDomain(name: string): string {
  return name.replace(/\..*/s, '');
}

function warningFor(name: HostName, known: string[]): string {
  const { value, isGlob } = name;
  const missed = `No known host ${isGlob && /[*?]/.test(value) ? 'matches' : 'is named'} ${excerpt(value)}.`;
  const folded = foldCase(value);
  const cased = known.find((host) => matches({ value: folded, isGlob }, foldCase(host)));
  if (cased !== undefined) return `${missed} Letter case counts. Did you mean ${excerpt(cased)}?`;
  if (!isGlob && /[*?]/.test(value)) return `${missed} For a glob, use "node~".`;
  const near =
    known.find(
      (host) => withoutDomain(foldCase(host)) === folded || foldCase(host) === withoutDomain(folded),
    ) ?? known.find((host) => isOneTypo(folded, foldCase(host)));
  return near === undefined ? missed : `${missed} Did you mean ${excerpt(near)}?`;
}

export function isKnown(name: HostName, known: Set<string>): boolean {
  const isExact = !name.isGlob || !/[*?\\]/.test(name.value);
  return isExact ? known.has(name.value) : [...known].some((host) => matches(name, host));
}

/** A sentence for each name that matches no known host. */
export function warningsFor(names: HostName[], known: Set<string>): string[] | undefined {
  const found: string[] = [];
  function check(): void {
    // Text with blanks is in the list both whole and as words, and only one of the two is meant.
    const spaced = names.filter(({ value }) => wordsOf('node', value).length > 0);
    const notMeant = new Set(
      spaced.flatMap((name) => (isKnown(name, known) ? wordsOf('node', name.value) : name.value)),
    );
    for (const name of new Map(names.map((one) => [one.value, one])).values()) {
      if (name.value === '' || notMeant.has(name.value) || isKnown(name, known)) continue;
      if (found.length === MOST_WARNINGS) return void found.push('More of its hosts are not known.');
      found.push(warningFor(name, [...known]));
    }
  }
  try {
    new Budget().meter(check);
  } catch (error) {
    if (!isTooCostly(error)) throw error;
    found.push('There were too many hosts to check all its names against.');
  }
  return found.length > 0 ? found : undefined;
}

export function hostNamesIn(filter: Expression | undefined): HostName[] {
  return leavesOf(filter).flatMap((leaf) => {
    if (!('field' in leaf) || leaf.field !== 'node' || !['eq', 'ne', 'in', 'like'].includes(leaf.op))
      return [];
    return [leaf.value].flat().map((value) => ({ value: String(value), isGlob: leaf.op === 'like' }));
  });
}

/** The route itself decides whether a log that does not exist is an error. */
function noneIfNoLog(error: unknown): never[] {
  if (error instanceof LogError && error.code === 'LE_ERR_NOFILE') return [];
  throw error;
}

export async function knownHosts(reply: FastifyReply, log: string | undefined): Promise<string[]> {
  return (await fleetOf(reply, log).hosts().catch(noneIfNoLog)).map(({ node }) => node);
}

/** Call it before the change is made, so that a failure here does not hide a change that succeeded. */
export async function hostWarnings(
  reply: FastifyReply,
  log: string | undefined,
  ...filters: (Expression | undefined)[]
): Promise<string[] | undefined> {
  const names = filters.flatMap(hostNamesIn);
  // A warning names hosts, which only a reader may learn of.
  if (names.length === 0 || !reply.request.scopedLogs.caller.can.includes('read')) return undefined;
  return warningsFor(names, new Set(await knownHosts(reply, log)));
}
