import { specOf, type FieldName } from '../../entry/fields.js';
import { formatTime } from '../../entry/rfc3339.js';
import { invalid } from '../../entry/status.js';
import {
  allOf,
  anyOf,
  EVERYTHING,
  upTo,
  type ComparisonOp,
  type Expression,
} from '../../match/expression.js';
import { entryCountOf } from '../projection/tally.js';
import { LONGEST_TEXT } from '../rules/judge.js';
import { sum } from '../tables/counts.js';
import { OCCURRENCES, OF_INCIDENT, spanOf, type IncidentRow } from '../tables/incidents.js';
import type { Db } from '../tables/table.js';
import type { Query } from './query.js';

/** The filters by which `incident=` and `situation=` select entries. */

/** Up to this many entries are named one by one. That is exact, whatever the rules have left out of the incident. */
const MOST_LISTED = 2000;

export async function sequencesOf(db: Db, incidents: IncidentRow[]): Promise<number[]> {
  return (await OCCURRENCES.selectForEach(db, OF_INCIDENT, incidents.map(spanOf))).map(
    ({ sequence }) => sequence,
  );
}

function listFilter(sequences: number[]): Expression {
  const value = sequences.toSorted((a, b) => a - b);
  const bounds = allOf([{ op: 'ge', field: 'sequence', value: value[0] ?? 0 }, upTo(value.at(-1) ?? 0)]);
  return allOf([bounds, { op: 'in', field: 'sequence', value }]) ?? EVERYTHING;
}

const quoted = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** An incident keeps only the start of a long text. */
function textIs(field: FieldName, value: string): Expression {
  return value.length < LONGEST_TEXT
    ? { op: 'eq', field, value }
    : { op: 'matches', field, value: `^${quoted(value)}` };
}

function describedAs(name: string): Expression {
  if (!name.includes('0')) return textIs('description', name);
  const source = name.split('0').map(quoted).join('[0-9a-fA-F]*[0-9][0-9a-fA-F]*');
  return { op: 'matches', field: 'description', value: `^${source}${name.length < LONGEST_TEXT ? '$' : ''}` };
}

/** An entry counts as of its timestamp, or of its receipt if that is earlier. */
function bothTimes(op: ComparisonOp, time: number): Expression {
  const value = formatTime(time);
  return { op: 'and', left: { op, field: 'timestamp', value }, right: { op, field: 'receivedAt', value } };
}

/** Entries that are like the incident's, from its first time on. */
function likeFilter({
  node,
  resource,
  namedBy,
  name,
  byValues,
  first,
  rules,
}: IncidentRow): Expression | undefined {
  const texts = Object.entries(byValues ?? {}).filter(
    ([field]) => specOf(field as FieldName).kind === 'text',
  );
  return allOf([
    // A rule may have made a problem of a milder entry.
    rules ? undefined : { op: 'ge', field: 'severity', value: 'warning' },
    textIs('node', node),
    textIs('resource', resource),
    textIs('identifier', namedBy === 'identifier' ? name : ''),
    namedBy === 'identifier' ? undefined : textIs('label', namedBy === 'label' ? name : ''),
    namedBy === 'description' ? describedAs(name) : undefined,
    ...texts.map(([field, value]) => textIs(field as FieldName, value)),
    bothTimes('ge', first),
  ]);
}

/** While the incident is unresolved, the repeats that are still to come pass too. */
export async function filterOfIncident(query: Query, row: IncidentRow): Promise<Expression> {
  const { lowestSequence, highestSequence, last, isResolved } = row;
  const stored =
    entryCountOf(row) <= MOST_LISTED
      ? listFilter(await sequencesOf(query, [row]))
      : allOf([
          { op: 'ge', field: 'sequence', value: lowestSequence },
          upTo(highestSequence),
          likeFilter(row),
          { op: 'not', left: bothTimes('gt', last) },
        ]);
  const after = query.state?.position ?? highestSequence;
  const repeats = isResolved
    ? undefined
    : allOf([{ op: 'gt', field: 'sequence', value: after }, likeFilter(row)]);
  return anyOf([stored ?? [], repeats ?? []].flat());
}

export async function filterOfSituation(query: Query, incidents: IncidentRow[]): Promise<Expression> {
  const [count, most] = [sum(incidents.map(entryCountOf)), query.logs.limits.situationEntries];
  if (count <= most) return listFilter(await sequencesOf(query, incidents));
  throw invalid(
    `The situation has ${count} entries, and situation= selects at most ${most}. Use incident= with one of its incidents.`,
  );
}
