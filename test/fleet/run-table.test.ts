import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runOf, type Run } from '../../src/fleet/run.js';
import { RunTable } from '../../src/fleet/run-table.js';
import { packSegment, unpackSegment } from '../../src/fleet/segment.js';
import { SeriesMap } from '../../src/fleet/series-map.js';

function run(id: number, node: string, name: string, second: number) {
  const timestamp = new Date(second * 1000).toISOString();
  const entry = {
    sequence: id,
    timestamp,
    receivedAt: timestamp,
    severity: 'err',
    facility: 'kern',
  } as const;
  return {
    ...runOf(entry, { node, resource: 'hdisk1', by: 'label', name, kind: name === 'X' ? 'path' : undefined }),
    id,
  };
}

/** An id stays with its series. */
const change = fc.tuple(fc.integer({ min: 1, max: 18 }), fc.option(fc.tuple(fc.nat(5), fc.boolean())));

const HASHES = [
  ['differ', undefined],
  ['collide', () => 0],
] as const;

test.each(HASHES)('a table finds what a plain list would, when the hashes of series %s', (_, hash) => {
  fc.assert(
    fc.property(fc.array(change, { maxLength: 40, size: 'max' }), (changes) => {
      const table = new RunTable(hash);
      let list: Run[] = [];
      for (const [id, fields] of changes) {
        const [second, isEnded] = fields ?? [0, false];
        const one = run(id, 'ab'[id % 2], 'XYZ'[id % 3], second);
        const runs = fields ? [{ ...one, end: isEnded ? { cut: one.last, at: 0 } : undefined }] : [];
        list = [...list.filter((other) => other.id !== id), ...runs];
        table.apply({ runs, gone: fields ? [] : [id] });
        expect(table.get(id)).toEqual(runs[0]);
      }
      list.sort((a, b) => a.first[0] - b.first[0] || a.id - b.id);
      const byId = (runs: Run[]) => runs.toSorted((a, b) => a.id - b.id);
      expect(byId(table.where(() => true))).toEqual(byId(list));
      expect(new Set(table.nodes())).toEqual(new Set(list.map(({ node }) => node)));
      for (const one of list) {
        const ofHost = list.filter(({ node }) => node === one.node);
        const ofSeries = ofHost.filter(({ name }) => name === one.name);
        expect([
          byId(table.ofHost(one.node)),
          byId(table.unanswered(one.node, 'hdisk1')),
          table.ofSeries(one),
          table.latestAt(one, [2500, 0]),
        ]).toEqual([
          byId(ofHost),
          byId(ofHost.filter(({ kind, end }) => kind && !end)),
          ofSeries,
          ofSeries.findLast(({ first }) => first[0] < 2500),
        ]);
      }
    }),
    { numRuns: 30 },
  );
});

test.each(HASHES)('each series has a list of its own, when their hashes %s', (_, hash) => {
  const map = new SeriesMap(hash);
  const runs = [run(1, 'a', 'X', 1), run(2, 'a', 'Y', 1), run(3, 'b', 'X', 1)];
  for (const one of runs) map.add(one, [one]);
  expect(runs.flatMap((one) => map.get(one))).toEqual(runs);
  expect([map.get(run(4, 'a', 'Z', 1)), map.seriesOn('a').length]).toEqual([undefined, 2]);
});

test('a run comes back whole from a segment and from a row', () => {
  const whole = {
    ...run(2 ** 40, 'a\0', 'X', 1),
    ...{ label: 'L', identifier: 'I', class: 'H', type: 'PERM', summary: '\ud800"', count: 3 },
    ...{ last: [2000, 4], lowest: 2, highest: 2 ** 41, openedBy: 1, note: 'seen' },
    ...{ end: { cut: [3000, 0], at: 4000, by: 'ann' }, acknowledged: { by: 'bob' } },
  } as Run;
  const segment = { runs: [whole, run(3, '', 'Y', -5)], gone: [7] };
  const table = new RunTable();
  table.apply(unpackSegment(packSegment(segment)));
  expect({ runs: table.where(() => true), gone: unpackSegment(packSegment(segment)).gone }).toEqual(segment);
});
