import { expect, test } from 'vitest';
import { splitList } from '../../src/match/lists.js';

test.each([
  ['node', 'db01, web01', ['db01', 'web01']],
  ['node', 'db01 web*', ['db01 web*', 'db01', 'web*']],
  ['node', 'a\nb ,c, ', ['a\nb', 'a', 'b', 'c']],
  ['node', ' db01', [' db01', 'db01']],
  ['node', 'Front *', ['Front *']],
  ['node', 'db01,', ['db01', '']],
  ['node', ' ', [' ']],
  ['label', 'CORE_DUMP SC_*', ['CORE_DUMP SC_*', 'CORE_DUMP', 'SC_*']],
  ['label', 'Disk full', ['Disk full']],
  ['resource', 'hdisk0 fcs*', ['hdisk0 fcs*', 'hdisk0', 'fcs*']],
  ['resource', 'fan 1, Service Control Manager', ['fan 1', 'Service Control Manager']],
  ['class', ' H  S,O', ['H', 'S', 'O']],
  ['sequence', '1 2', ['1', '2']],
  ['timestamp', '2026-03-02 10:00, 2026-03-03', ['2026-03-02 10:00', '2026-03-03']],
  ['decoded.program', 'java, kuxagent', ['java', 'kuxagent']],
  ['description', 'DISK ERROR, b', ['DISK ERROR', ' b']],
  ['attributes.user', 'a b', ['a b']],
])('%s=%j is %j', (field, text, values) => {
  expect(splitList(field, text)).toEqual(values);
});
