import type { Entry } from '../../entry/entry.js';
import { shortHash, type Judgement } from '../rules/judge.js';
import { groupBy, surplusOfResolved } from '../tables/counts.js';
import { INCIDENTS, SERIES, type SeriesRow } from '../tables/incidents.js';
import type { FleetUpdate } from './update.js';

/** Finds or makes the series that each entry belongs to. */

export interface Judged {
  entry: Entry;
  judgement: Judgement;
}

/** Nothing happens after it is received, whatever the host's clock says. */
export function timeOf({ receivedAt }: Entry, timestamp: string): number {
  return Date.parse(timestamp < receivedAt ? timestamp : receivedAt);
}

/** The times of the first and the last of an entry and its duplicates. */
export function timesOf(entry: Entry): [first: number, last: number] {
  const { timestamp, duplicates } = entry;
  const times = [timestamp, duplicates?.first, duplicates?.last].map((text) =>
    timeOf(entry, text ?? timestamp),
  );
  return [Math.min(...times), Math.max(...times)];
}

function seriesOf({ identity, isProblem, ending: named }: Judgement): Omit<SeriesRow, 'id'> {
  const { node, resource, namedBy, name, byValues } = identity;
  const [ending, isRoutine] = [isProblem ? named : null, !isProblem];
  return {
    key: shortHash(node, resource, namedBy, name, byValues, ending, isRoutine),
    ending,
    isRoutine,
    node,
    resource,
  };
}

/** At the limit on resolved incidents, one that ended before this time would be forgotten at once. */
async function horizonOf(update: FleetUpdate): Promise<number> {
  const isAtLimit = surplusOfResolved(update.state, update.logs.limits.resolvedIncidents) >= 0;
  const [oldest] =
    isAtLimit && update.mode === 'backlog'
      ? await INCIDENTS.select(update, 'resolved_at IS NOT NULL ORDER BY resolved_at, id LIMIT 1')
      : [];
  return oldest?.resolvedAt ?? -Infinity;
}

/** It leaves out the entries of a new series whose incidents would all be forgotten, as most of a large backlog's are. */
export async function withSeries(
  update: FleetUpdate,
  judged: Judged[],
): Promise<(Judged & { series: SeriesRow })[]> {
  const wanted = groupBy(
    judged.map((one) => ({ ...one, row: seriesOf(one.judgement) })),
    ({ row }) => row.key,
  );
  const stored = new Map(
    (await SERIES.selectBy(update, 'key', wanted.keys())).map((series) => [series.key, series]),
  );
  const horizon = await horizonOf(update);
  const isForgotten = ({ entry, judgement }: Judged): boolean =>
    timesOf(entry)[1] + (judgement.idleMs ?? Infinity) < horizon;
  const created: SeriesRow[] = [];
  const result = [...wanted].flatMap(([key, same]) => {
    let series = stored.get(key);
    if (!series && same[0] && !same.every(isForgotten)) {
      series = { id: ++update.state.lastSeries, ...same[0].row };
      update.newSeries.set(series.id, series);
      created.push(series);
    }
    return same.flatMap(({ entry, judgement }) => (series ? { entry, judgement, series } : []));
  });
  await SERIES.save(update, created);
  return result;
}
