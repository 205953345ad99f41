/** The body of the reply to each kind of query. Loaded when the first one comes. */

import { excerpt, invalid } from '../../entry/status.js';
import type { Direction } from '../../log/store.js';
import { allOf } from '../../match/expression.js';
import { IS_PUSHED, jsonOf, STREAM_LABELS, type Labels } from './labels.js';
import { findLines, streamsOf } from './lines.js';
import { parseLogQuery, parseQuery } from './logql/parse.js';
import { isScalar, type LogQuery, type MetricQuery } from './logql/syntax.js';
import { evaluate, gridOf, type Grid } from './metrics.js';
import { planOf, type Plan } from './plan.js';
import type { QueryContext } from './query-context.js';
import { arrayOf, type Pieces } from './reply.js';
import { inOrder, NO_SAMPLE, type Series } from './series.js';
import { countLines } from './count.js';
import { HOUR_MS, now, readLength, readSpan, readTime, toMs, type Span } from './times.js';

const DEFAULT_LIMIT = 100;
/** Without a step, a range is cut into about this many. */
const DEFAULT_STEPS = 250;
const MOST_SELECTORS = 20;
/** The memory of a stream besides its labels' text. */
const STREAM_BYTES = 600;
const TOO_MANY_STREAMS = 'It finds too many streams. Add labels to the selector, or shorten the range.';

export interface QueryRequest {
  context: QueryContext;
  parameters: URLSearchParams;
  encodingFlags: string[] | undefined;
}

export function queryIn(parameters: URLSearchParams): string {
  const query = parameters.get('query');
  if (!query) throw invalid('query is required, such as {log="system"}.');
  return query;
}

export function limitIn({ parameters, context }: QueryRequest): number {
  const text = parameters.get('limit');
  const { pageSize } = context.scopedLogs.limits;
  if (!text) return DEFAULT_LIMIT;
  if (/^0*[1-9]\d*$/.test(text) && Number(text) <= pageSize) return Number(text);
  throw invalid(`limit cannot be ${excerpt(text)}. Give a number from 1 to ${pageSize}.`);
}

function directionIn(parameters: URLSearchParams): Direction {
  const text = parameters.get('direction') ?? '';
  if (/^(?:backward)?$/i.test(text)) return 'reverse';
  if (/^forward$/i.test(text)) return 'forward';
  throw invalid(`direction cannot be ${excerpt(text)}. Use forward or backward.`);
}

export async function planIn(context: QueryContext, query: LogQuery, span: Span): Promise<Plan> {
  const { filter, stages } = await planOf(query, context);
  return { filter: allOf([await context.nanoseconds.within(span), filter]), stages };
}

function* success(data: Pieces): Pieces {
  yield '{"status":"success","data":';
  yield* data;
  yield '}';
}

function* onePiece(json: string): Pieces {
  yield json;
}

function listOf(jsons: string[]): Pieces {
  return success(arrayOf(jsons, (json) => [json]));
}

function sortedTexts(texts: Set<string>): Pieces {
  return success(arrayOf([...texts].sort(), (text) => [JSON.stringify(text)]));
}

/** Some clients read `stats.summary` without looking whether it is there. */
function* result(
  type: string,
  json: Iterable<string>,
  returned: number,
  began: number,
  flags?: string[],
): Pieces {
  const summary = { execTime: (performance.now() - began) / 1000, totalEntriesReturned: returned };
  // A client that reads as the reply comes needs the type and the flags before the result.
  yield `${JSON.stringify({ resultType: type, encodingFlags: flags }).slice(0, -1)},"result":`;
  yield* json;
  yield `,"stats":${JSON.stringify({ summary })}}`;
}

/** The series that have a sample, in order of their labels. */
async function seriesOf(context: QueryContext, query: MetricQuery, grid: Grid): Promise<Series[]> {
  const shown: Series[] = [];
  for (const series of inOrder(await evaluate(context, query, grid))) {
    if (series.values.some((value) => value !== NO_SAMPLE)) shown.push(series);
    if (context.mustPause) await context.pause();
  }
  return shown;
}

function samplesOf({ values }: Series, { start, step }: Grid): string {
  const samples: string[] = [];
  values.forEach((value, index) => {
    const text = value === Infinity ? '+Inf' : value === -Infinity ? '-Inf' : value;
    if (value !== NO_SAMPLE) samples.push(`[${(start + index * step) / 1000},"${text}"]`);
  });
  return samples.join();
}

export async function queryRange(request: QueryRequest): Promise<Pieces> {
  const { context, parameters, encodingFlags } = request;
  const began = performance.now();
  const query = parseQuery(queryIn(parameters));
  const span = readSpan(parameters, HOUR_MS);
  if (query.kind === 'logs') {
    const paging = {
      limit: limitIn(request),
      direction: directionIn(parameters),
      intervalMs: readLength(parameters, 'interval'),
    };
    const lines = await findLines(context, await planIn(context, query, span), paging);
    const streams = await streamsOf(context, lines, encodingFlags !== undefined);
    return success(result('streams', streams, lines.length, began, encodingFlags));
  }
  const [start, end] = [toMs(span.start), toMs(span.end)];
  const step =
    readLength(parameters, 'step') ?? Math.max(Math.floor((end - start) / DEFAULT_STEPS / 1000), 1) * 1000;
  if (step === 0) throw invalid('step must be a millisecond or more.');
  const grid = await gridOf(context, start, end, step);
  const all = await seriesOf(context, query, grid);
  const matrix = arrayOf(all, (series) => [`{"metric":${series.key},"values":[${samplesOf(series, grid)}]}`]);
  return success(result('matrix', matrix, all.length, began));
}

export async function queryInstant({ context, parameters }: QueryRequest): Promise<Pieces> {
  const began = performance.now();
  const query = parseQuery(queryIn(parameters));
  if (query.kind === 'logs')
    throw invalid('A query for lines needs a range of time. Send it to query_range.');
  // Grafana tests a data source with a query that reads no entries. It should still fail if the log is missing.
  await context.scopedLogs.source(context.log).extent();
  const grid = { start: toMs(readTime(parameters, 'time') ?? now()), step: 1, points: 1 };
  const all = await seriesOf(context, query, grid);
  if (isScalar(query)) return success(result('scalar', [all[0] ? samplesOf(all[0], grid) : '[]'], 1, began));
  const vector = arrayOf(all, (series) => [`{"metric":${series.key},"value":${samplesOf(series, grid)}}`]);
  return success(result('vector', vector, all.length, began));
}

/** The plan for a selector that may be left out. */
function selected(
  { context, parameters }: QueryRequest,
  selector: string | null,
  defaultMs: number,
): Promise<Plan> {
  return planIn(context, parseLogQuery(selector?.trim() ? selector : '{}'), readSpan(parameters, defaultMs));
}

/** The streams that have lines, by their labels as JSON. Labels other than `names` and pushed ones may be missing. */
async function streamsIn(
  context: QueryContext,
  plan: Plan,
  names: string[],
): Promise<Map<string, { labels: Labels; count: number }>> {
  const streams = new Map<string, { labels: Labels; count: number }>();
  await countLines(context, {
    plan,
    names,
    counterFor({ stream: labels }) {
      const key = jsonOf(labels);
      if (!streams.has(key)) context.allocate(STREAM_BYTES + 2 * key.length, TOO_MANY_STREAMS);
      const stream = streams.get(key) ?? { labels, count: 0 };
      streams.set(key, stream);
      return (_ms, count) => (stream.count += count);
    },
  });
  return streams;
}

export async function labelNames(request: QueryRequest): Promise<Pieces> {
  const { filter, stages } = await selected(request, request.parameters.get('query'), 6 * HOUR_MS);
  const streams = await streamsIn(request.context, { filter: allOf([filter, IS_PUSHED]), stages }, []);
  const names = new Set([
    ...STREAM_LABELS,
    ...[...streams.values()].flatMap(({ labels }) => [...labels.keys()]),
  ]);
  return sortedTexts(names);
}

export async function labelValues(request: QueryRequest): Promise<Pieces> {
  const name = request.parameters.get('name') ?? '';
  const plan = await selected(request, request.parameters.get('query'), 6 * HOUR_MS);
  const streams = await streamsIn(request.context, plan, STREAM_LABELS.includes(name) ? [name] : []);
  const values = new Set([...streams.values()].flatMap(({ labels }) => labels.get(name) ?? []));
  return sortedTexts(values);
}

export async function series(request: QueryRequest): Promise<Pieces> {
  const selectors = [...request.parameters.getAll('match[]'), ...request.parameters.getAll('match')];
  if (selectors.length > MOST_SELECTORS) throw invalid(`Give match[] at most ${MOST_SELECTORS} times.`);
  const found = new Set<string>();
  for (const selector of selectors.length > 0 ? selectors : [null]) {
    const plan = await selected(request, selector, 6 * HOUR_MS);
    for (const stream of (await streamsIn(request.context, plan, STREAM_LABELS)).keys()) found.add(stream);
  }
  return listOf([...found].sort());
}

/** The stores do not add up lengths, so `bytes` is worked out from the newest lines. There are no chunks. */
export async function indexStats(request: QueryRequest): Promise<Pieces> {
  const { context, parameters } = request;
  const plan = await selected(request, queryIn(parameters), HOUR_MS);
  const streams = await streamsIn(context, plan, STREAM_LABELS);
  const entries = [...streams.values()].reduce((sum, { count }) => sum + count, 0);
  const sample = await findLines(context, plan, { limit: 20, direction: 'reverse' });
  const sampled = sample.reduce((sum, { text }) => sum + Buffer.byteLength(text), 0);
  return onePiece(
    JSON.stringify({
      streams: streams.size,
      chunks: 0,
      entries,
      bytes: Math.round((entries * sampled) / (sample.length || 1)),
    }),
  );
}
