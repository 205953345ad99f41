/** Metric queries. */

import { invalid } from '../../entry/status.js';
import { allOf, type Expression } from '../../match/expression.js';
import { jsonOf, labelIn, STREAM_LABELS, type Labels, type LabelSets } from './labels.js';
import type { Aggregation, MetricQuery, RangeQuery } from './logql/syntax.js';
import { ERROR } from './pipeline.js';
import { planOf } from './plan.js';
import type { QueryContext } from './query-context.js';
import { aggregate, combine, type Series } from './series.js';
import { countLines, type Counter } from './count.js';
import { timestampIs } from './times.js';

/** As in Prometheus and Loki. */
const MOST_POINTS = 11_000;
/** What one query may hold in memory, over all its series. Each series weighs as much as some points. */
const MOST_SAMPLES = 4_000_000;
const SERIES_WEIGHT = 50;

/** The times at which a query is worked out, in milliseconds. */
export interface Grid {
  start: number;
  step: number;
  points: number;
}

function commonDivisor(a: number, b: number): number {
  return b === 0 ? Math.abs(a) : commonDivisor(b, a % b);
}

function during(from: number, to: number): Expression | undefined {
  return allOf([timestampIs('ge', from), timestampIs('lt', to)]);
}

/**
 * The stores' buckets are multiples of their width, so an odd start needs narrow ones. Where that would be slow,
 * the points move to the multiples of the step that enclose the range.
 */
export async function gridOf(
  { scopedLogs, log, signal }: QueryContext,
  start: number,
  end: number,
  step: number,
): Promise<Grid> {
  const points = Math.floor((end - start) / step) + 1;
  if (points > MOST_POINTS + 1)
    throw invalid(`The range has more than ${MOST_POINTS} steps. Make step longer, or the range shorter.`);
  // More than this are worth avoiding, if there are as many entries to fill them.
  const mostBuckets = 5 * scopedLogs.limits.statsGroups;
  if ((end - start) / commonDivisor(start, step) <= mostBuckets) return { start, step, points };
  const { total } = await scopedLogs.count(
    log,
    { filter: during(start, end), by: [], bucketMs: undefined, limit: 1 },
    signal,
  );
  if (total <= mostBuckets) return { start, step, points };
  const first = Math.floor(start / step);
  return { start: first * step, step, points: Math.ceil(end / step) - first + 1 };
}

class Evaluation {
  #samples = 0;

  constructor(
    private readonly context: QueryContext,
    private readonly grid: Grid,
  ) {}

  /** `outer` is the nearest aggregation around the query. */
  async of(query: MetricQuery, outer?: Aggregation): Promise<Series[]> {
    switch (query.kind) {
      case 'scalar':
      case 'vector':
        return [{ labels: new Map(), values: this.#filled(query.value) }];
      case 'range':
        return this.#ofRange(query, outer);
      case 'aggregation':
        return aggregate(query, await this.#ofOperand(query.of, query));
      case 'binary':
        return combine(
          query,
          await this.#ofOperand(query.left, outer),
          await this.#ofOperand(query.right, outer),
        );
    }
  }

  async #ofOperand(query: MetricQuery, outer: Aggregation | undefined): Promise<Series[]> {
    const series = await this.of(query, outer);
    await this.context.pause();
    return series;
  }

  #filled(value: number): number[] {
    if ((this.#samples += this.grid.points + SERIES_WEIGHT) > MOST_SAMPLES)
      throw invalid('The query makes too many series. Use sum by (…) with fewer labels, or a longer step.');
    return new Array<number>(this.grid.points).fill(value);
  }

  async #ofRange(query: RangeQuery, outer: Aggregation | undefined): Promise<Series[]> {
    const { logs, rangeMs, op } = query;
    const { start, step, points } = this.grid;
    // A sum needs only its own labels, which leaves the store far fewer groups to count.
    const isSummed = outer?.op === 'sum' && outer.of === query;
    const kept = logs.stages.flatMap((stage) =>
      stage.kind === 'keep' ? stage.labels.map(({ name }) => name) : [],
    );
    const names = isSummed ? outer.by : [...STREAM_LABELS, ...kept, ...(outer?.by ?? [])];

    /** Each series holds how its count changes from one point to the next. */
    const changes = new Map<string, { labels: Labels; values: number[] }>();
    const counterFor = (sets: LabelSets): Counter => {
      const failure = sets.parsed.get(ERROR);
      if (failure)
        throw invalid(
          `pipeline error: a line failed with ${failure}. Add | ${ERROR}="" to leave such lines out, or | drop ${ERROR} to count them.`,
        );
      const named = names
        .map((name): [string, string] => [name, labelIn(sets, name)])
        .filter(([, value]) => value);
      const labels = new Map(isSummed ? named : [...sets.stream, ...sets.parsed, ...named]);
      const key = jsonOf(labels);
      const { values } = changes.get(key) ?? { values: this.#filled(0) };
      changes.set(key, { labels, values });
      const change = (point: number, by: number): void => {
        const index = Math.max(point, 0);
        if (index < points) values[index] = (values[index] ?? 0) + by;
      };
      return (ms, count) => {
        change(Math.floor((ms - start) / step) + 1, count);
        change(Math.floor((ms + rangeMs - start) / step) + 1, -count);
      };
    };

    const { filter, stages } = await planOf(logs, this.context);
    const plan = { filter: allOf([during(start - rangeMs, start + (points - 1) * step), filter]), stages };
    const bucketMs = points > 1 ? commonDivisor(commonDivisor(start, step), rangeMs) : undefined;
    await countLines(this.context, { plan, names, bucketMs, counterFor });
    const divisor = op === 'rate' ? rangeMs / 1000 : 1;
    return Array.from(changes.values(), ({ labels, values }) => {
      let count = 0;
      return {
        labels,
        values: values.map((change) => ((count += change) > 0 ? count / divisor : undefined)),
      };
    });
  }
}

export function evaluate(context: QueryContext, query: MetricQuery, grid: Grid): Promise<Series[]> {
  return new Evaluation(context, grid).of(query);
}
