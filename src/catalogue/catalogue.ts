import type { Row, RuleSettings, Topic } from './row.js';
import { SOURCES, type Source } from './sources.js';
import { ADAPTERS } from './tables/adapters.js';
import { CLUSTERS } from './tables/clusters.js';
import { DISKS } from './tables/disks.js';
import { FILE_SYSTEMS } from './tables/file-systems.js';
import { NETWORK } from './tables/network.js';
import { PLATFORM } from './tables/platform.js';
import { ROUTINE_EVENTS } from './tables/routine.js';
import { SYSTEM } from './tables/system.js';
import { TAPES } from './tables/tapes.js';
import { VOLUMES } from './tables/volumes.js';

export type { RuleSettings } from './row.js';

/** An error of AIX or VIOS, and the built-in rule for it. */
export interface KnownError {
  /** Unique and stable: the label, or else the first identifier. */
  name: string;
  label?: string;
  identifiers: string[];
  set: RuleSettings;
  /** What it means, and what to check first. */
  meaning: string;
  source: string;
}

export const TOPICS: readonly Topic[] = [
  DISKS,
  ADAPTERS,
  TAPES,
  VOLUMES,
  FILE_SYSTEMS,
  SYSTEM,
  NETWORK,
  PLATFORM,
  CLUSTERS,
  ROUTINE_EVENTS,
];

export function nameOf({ label, identifiers = [] }: Row): string {
  return label ?? identifiers[0] ?? '';
}

const ROWS = TOPICS.flatMap(({ rows }) => rows);

/** A summary row has no label, and `errpt -A` no identifier, so the expression takes either. */
function expressionFor(names: string[]): string {
  const endings = ROWS.filter((row) => names.includes(nameOf(row)));
  return Object.entries({
    label: endings.flatMap(({ label }) => label ?? []),
    identifier: endings.flatMap(({ identifiers }) => identifiers ?? []),
    description: endings.flatMap(({ description }) => description ?? []),
  })
    .filter(([, values]) => values.length > 0)
    .map(([field, values]) => `${field} in (${values.map((value) => JSON.stringify(value)).join(', ')})`)
    .join(' or ');
}

function cite({ title, url }: Source): string {
  return url ? `${title} (${url})` : title;
}

export const CATALOGUE: readonly KnownError[] = ROWS.map((row) => {
  const { label, identifiers = [], set, endedBy, meaning, sources } = row;
  return {
    name: nameOf(row),
    ...(label && { label }),
    identifiers,
    set: endedBy ? { ...set, endsWith: expressionFor(endedBy) } : set,
    meaning,
    source: sources.map((name) => cite(SOURCES[name])).join('; '),
  };
});

type Index = ReadonlyMap<string | undefined, KnownError>;

const BY_LABEL: Index = new Map(CATALOGUE.flatMap((known) => (known.label ? [[known.label, known]] : [])));
const BY_IDENTIFIER: Index = new Map(
  CATALOGUE.flatMap((known) => known.identifiers.map((identifier) => [identifier, known])),
);

/** An entry is known by its label, or by its identifier when it has no label or an unknown one. */
export function knownError(entry: {
  label?: string | undefined;
  identifier?: string | undefined;
}): KnownError | undefined {
  return BY_LABEL.get(entry.label) ?? BY_IDENTIFIER.get(entry.identifier);
}
