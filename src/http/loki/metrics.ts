/** Metric queries. */

import { invalid } from '../../entry/status.js';
import { allOf, type Expression } from '../../match/expression.js';
import { jsonOf, labelIn, STREAM_LABELS, type Labels, type LabelSets } from './labels.js';
import type { Aggregation, MetricQuery, RangeQuery } from './logql/syntax.js';
import { ERROR } from './pipeline.js';
import { planOf } from './plan.js';
import type { QueryContext } from './query-context.js';
import { aggregate, combine, NO_SAMPLE, type Series } from './series.js';
import { countLines, type Counter } from './count.js';
import { timestampIs } from './times.js';

/** As in Prometheus and Loki. */
const MOST_POINTS = 11_000;
/** The memory of a series besides its samples and its labels' text. */
const SERIES_BYTES = 800;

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
 * The stores count in buckets that start at multiples of their width, so a start that is no multiple of the step
 * needs narrower buckets. If those would be too many, the points move to the multiples of the step around the range.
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
  // Only buckets that hold an entry cost anything, so a range with few entries keeps its points.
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
  constructor(
    private readonly context: QueryContext,
    private readonly grid: Grid,
  ) {}

  /** `outer` is the nearest aggregation around the query. */
  async of(query: MetricQuery, outer?: Aggregation): Promise<Series[]> {
    switch (query.kind) {
      case 'scalar':
      case 'vector':
        return [this.#newSeries(new Map(), '{}', query.value)];
      case 'range':
        return this.#ofRange(query, outer);
      case 'aggregation':
        return aggregate(this.context, query, await this.#ofOperand(query.of, query));
      case 'binary':
        return combine(
          this.context,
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

  #newSeries(labels: Labels, key: string, value: number): Series {
    const { points } = this.grid;
    this.context.allocate(
      SERIES_BYTES + 2 * key.length + Float64Array.BYTES_PER_ELEMENT * points,
      'It makes too many series. Use sum by (…) with fewer labels, or a longer step.',
    );
    return { labels, key, values: new Float64Array(points).fill(value) };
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
    const changes = new Map<string, Series>();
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
      const series = changes.get(key) ?? this.#newSeries(labels, key, 0);
      changes.set(key, series);
      const { values } = series;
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
    for (const { values } of changes.values()) {
      for (let index = 0, count = 0; index < points; index++)
        values[index] = (count += values[index] ?? 0) > 0 ? count / divisor : NO_SAMPLE;
      if (this.context.mustPause) await this.context.pause();
    }
    return [...changes.values()];
  }
}

export function evaluate(context: QueryContext, query: MetricQuery, grid: Grid): Promise<Series[]> {
  return new Evaluation(context, grid).of(query);
}
