import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { many } from '../../support/api.js';
import { at, DAY, ns, startLoki, T0 } from './support.js';

const keyOf = (labels) =>
  JSON.stringify(
    Object.entries(labels)
      .filter(([, value]) => value)
      .sort(),
  );
const pick = (labels, names) => Object.fromEntries(names.map((name) => [name, labels[name]]));

/** Many lie exactly on the edges of windows. */
const offset = fc.oneof(
  fc.nat(60).map((seconds) => seconds * 1000),
  fc.nat(60_000),
);
const LINES = fc
  .sample(
    fc.record({
      offset,
      node: fc.constantFrom('db1', 'db2', 'web1'),
      level: fc.constantFrom('error', 'warning', 'info'),
      job: fc.constantFrom('', '', 'api', 'cron'),
      user: fc.constantFrom('ann', 'bob'),
      code: fc.constantFrom('200', '500'),
    }),
    1200,
  )
  .map((line) => ({
    ...line,
    detected_level: line.level,
    level: line.job && line.level === 'warning' ? 'warn' : line.level,
  }));

const SELECTIONS = [
  ['{log="system"}', () => true],
  ['{node=~"db.*"} | drop __error__', ({ node }) => node !== 'web1'],
  ['{level!="warning", job!="cron"}', ({ level, job }) => level !== 'warning' && job !== 'cron'],
  ['{job=~"a.*|cron"} |= "500"', ({ job, code }) => job && code === '500'],
  ['{log="system"} | user="ann"', ({ user }) => user === 'ann'],
  ['{node="db1"} | logfmt | code > 300 | drop code', ({ node, code }) => node === 'db1' && code === '500'],
];

const AGGREGATES = {
  sum: (values) => values.reduce((sum, value) => sum + value),
  count: (values) => values.length,
  min: (values) => Math.min(...values),
  max: (values) => Math.max(...values),
};

function groupBy(items, key) {
  const groups = new Map();
  for (const item of items) if (!groups.get(key(item))?.push(item)) groups.set(key(item), [item]);
  return [...groups];
}

/** The query at one time, by its definition. */
function recompute({ selection: [, passes], range, isRate, aggregate, by }, time) {
  const inWindow = LINES.filter(
    (line) => passes(line) && T0 + line.offset >= time - range && T0 + line.offset < time,
  );
  const series = groupBy(inWindow, (line) => keyOf(pick(line, ['node', 'level', 'job', ...by]))).map(
    ([, lines]) => lines,
  );
  return groupBy(series, ([line]) => keyOf(pick(line, by))).map(([key, members]) => [
    `${time} ${key}`,
    expect.closeTo(
      AGGREGATES[aggregate](members.map(({ length }) => (isRate ? length / (range / 1000) : length))),
      6,
    ),
  ]);
}

test('metric queries agree with a plain recomputation', async () => {
  const api = await startLoki();
  const [own, pushed] = [LINES.filter(({ job }) => !job), LINES.filter(({ job }) => job)];
  await api.write(
    own.map(({ offset, node, level, user, code }) => ({
      timestamp: at(offset / 1000),
      node,
      severity: level,
      attributes: { user },
      description: `code=${code}`,
    })),
  );
  await api.push(
    pushed.map(({ offset, node, level, job, user, code }) => ({
      stream: { node, level, job },
      values: [[ns(T0 + offset), `code=${code}`, { user }]],
    })),
  );
  const length = fc.oneof(fc.constantFrom(2000, 5000, 10_000), fc.integer({ min: 2000, max: 30_000 }));
  const queries = fc.record({
    selection: fc.constantFrom(...SELECTIONS),
    range: length,
    step: length,
    start: offset.map((ms) => T0 + ms - 20_000),
    isRate: fc.boolean(),
    isInstant: fc.boolean(),
    aggregate: fc.constantFrom('sum', ...Object.keys(AGGREGATES)),
    by: fc.subarray(['node', 'level', 'detected_level', 'job', 'user']),
  });
  await fc.assert(
    fc.asyncProperty(queries, async (asked) => {
      const { selection, range, step, start, isRate, isInstant, aggregate, by } = asked;
      const query = `${aggregate} by (${by}) (${isRate ? 'rate' : 'count_over_time'}(${selection[0]} [${range}ms]))`;
      const end = start + 40_000;
      const times = isInstant
        ? [end]
        : Array.from({ length: Math.floor(40_000 / step) + 1 }, (_, index) => start + index * step);
      const { result } = await api.data(isInstant ? 'query' : 'query_range', {
        query,
        start: ns(start),
        end: ns(end),
        time: ns(end),
        step: step / 1000,
      });
      const found = result.flatMap(({ metric, value, values = [value] }) =>
        values.map(([seconds, number]) => [`${Math.round(seconds * 1000)} ${keyOf(metric)}`, Number(number)]),
      );
      expect(Object.fromEntries(found)).toEqual(
        Object.fromEntries(times.flatMap((time) => recompute(asked, time))),
      );
    }),
    { numRuns: 40 },
  );
});

test("Grafana's test, its volume query and alert rules", async () => {
  const api = await startLoki();
  await api.write(
    many(6, (index) => ({
      timestamp: at(index * 30),
      node: ['a', 'a', 'a', 'b', 'b', 'c'][index],
      severity: 'err',
    })),
  );
  const counts = vi.spyOn(api.logs.store, 'count');
  expect(await api.data('query', { query: 'vector(1)+vector(1)', time: '4000000000' })).toMatchObject({
    resultType: 'vector',
    result: [{ metric: {}, value: [4_000_000_000, '2'] }],
  });
  const volume = 'sum by (level, detected_level) (count_over_time({node=~"a|b"} | drop __error__ [1m]))';
  expect(await api.data('query_range', { query: volume, step: '60000ms' })).toMatchObject({
    resultType: 'matrix',
    result: [
      {
        metric: { level: 'error', detected_level: 'error' },
        values: [
          [T0 / 1000 + 60, '2'],
          [T0 / 1000 + 120, '2'],
          [T0 / 1000 + 180, '1'],
        ],
      },
    ],
  });
  expect(counts).toHaveResolvedWith(expect.objectContaining({ total: 5, groupCount: 3 }));

  const each = 'sum(count_over_time({log="system"}[1d])) by (node)';
  const cases = {
    [`topk(2, ${each})`]: 'a=3 b=2',
    [`${each} > 1 + 2 * 0.5`]: 'a=3',
    [`2 >= ${each}`]: 'b=2 c=1',
    [`${each} == bool 2`]: 'a=0 b=1 c=0',
    [`12 / ${each} - ${each} - 1`]: 'a=0 b=3 c=10',
    [`${each} / 0 > 1`]: 'a=+Inf b=+Inf c=+Inf',
    [`count(${each})`]: '=3',
    'sum(rate({node="none"}[5m])) or vector(0)': '=0',
    'count_over_time({node="b"}[1d] |= "entry")': 'b=2',
    'sum(count_over_time({node="b"} | json | drop __error__ [1d]))': '=2',
  };
  const found = {};
  for (const query of Object.keys(cases)) {
    const { result } = await api.data('query', { query, time: DAY.end });
    found[query] = result.map(({ metric: { node = '' }, value }) => `${node}=${value[1]}`).join(' ');
  }
  expect(found).toEqual(cases);
  expect(await api.data('query', { query: '(1 + 1) * 2', time: '5' })).toMatchObject({
    resultType: 'scalar',
    result: [5, '4'],
  });
  await expect(
    api.data('query', { query: 'sum(rate({node="b"} | json [1d]))', time: DAY.end }),
  ).rejects.toThrow(/400 .*JSONParserErr/);
});

test('over many entries, odd points move to multiples of the step, and a scan stops at its limit', async () => {
  const api = await startLoki({ limits: { statsGroups: 200 } });
  await api.write(many(1001, () => ({ timestamp: at(90) })));
  const query = 'sum(count_over_time({log="system"}[1m]))';
  const { result } = await api.data('query_range', { query, start: ns(T0 + 1), end: at(100), step: '1m' });
  expect(result[0].values).toEqual([[T0 / 1000 + 120, '1001']]);
  Object.assign(api.logs.limits, { queryMs: 0 });
  await expect(api.lines('{log="system"} | logfmt | a="b"')).rejects.toThrow(
    /503 The query ran for more than/,
  );
});
