import type { Row, RuleSettings, Topic } from './row.js';
import { FIRST } from './tables/first.js';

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

export const TOPICS: readonly Topic[] = [FIRST];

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

export const CATALOGUE: readonly KnownError[] = ROWS.map((row) => {
  const { label, identifiers = [], set, endedBy, meaning, source } = row;
  return {
    name: nameOf(row),
    ...(label && { label }),
    identifiers,
    set: endedBy ? { ...set, endsWith: expressionFor(endedBy) } : set,
    meaning,
    source,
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
