import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bucketFor } from '../../src/console/chart/buckets.js';
import { curlToRead } from '../../src/console/entries/curl.js';
import { filterOf } from '../../src/console/filter.js';
import { isExpression } from '../../src/console/search.js';
import { linkTo, readView } from '../../src/console/view.js';

test('a view comes back from its link', () => {
  const text = fc.string({ unit: 'grapheme' });
  const picks = fc.dictionary(fc.constantFrom('node', 'label!'), fc.array(text, { minLength: 1 }));
  fc.assert(
    fc.property(fc.record({ q: text, match: text, since: text, picks }), (change) => {
      const view = { ...readView(''), ...change };
      expect(readView(new URL(linkTo(view), 'http://errlogd.test').search)).toEqual(view);
    }),
  );
});

test.each([
  ['', 'situations'],
  ['log=branch&tz=UTC', 'situations'],
  ['situation=7&state=resolved', 'situations'],
  ['incident=7&log=branch', 'entries'],
  ['entry=5', 'entries'],
  ['live=on', 'entries'],
  ['node=db1&severity=crit', 'entries'],
  ['log=_audit', 'entries'],
  ['page=incidents&node=db1', 'incidents'],
])('the link ?%s shows %s', (search, page) => {
  expect(readView(search).page).toBe(page);
});

test.each([
  ['since=2026-03-01', 'UTC'],
  ['match=timestamp>"2026-03-01 10:00"', 'UTC'],
  ['since=2026-03-01&tz=Asia/Tokyo', 'Asia/Tokyo'],
  ['since=2026-03-01T10:00:00Z', ''],
  ['since=2h', ''],
])('the dates of ?%s are read in the zone %j, whatever the browser has', (search, tz) => {
  expect(readView(search).tz).toBe(tz);
});

test.each([
  ['node=a&node=b&label!=X', { node: ['a', 'b'], 'label!': ['X'] }],
  ['node=a,b', { match: ['node in ("a,b")'] }],
  ['severity=err&severity=info', { match: ['severity in ("err", "info")'] }],
  ['since=2h&tz=Asia/Tokyo&live=on&entry=4', { since: '2h', tz: 'Asia/Tokyo' }],
  ['q=disk&match=pid>1&tz=Nowhere', { q: 'disk', match: ['pid>1'], tz: 'UTC' }],
])('the view %s selects exactly what it shows', (search, query) => {
  expect(filterOf(readView(search))).toEqual(query);
});

test.each([
  ['disk error', false],
  ['not found', false],
  ['file contains errors', false],
  ['"errno=5" hdisk3', false],
  ['class=H', true],
  ['lable = X', true],
  ['label contains DISK', true],
  ['node in (a, b)', true],
  ['label like SC_*', true],
  ['decoded.summary matches "a+"', true],
  ['node~=db*', true],
  ['looks like rain', false],
  ['no matches found', false],
  ['acknowledged', true],
  ['not acknowledged', true],
  ['mentions "a" or mentions "b"', true],
])('whether %j is an expression: %s', (text, expected) => {
  expect(isExpression(text)).toBe(expected);
});

test.each([
  [60_000, '1s'],
  [86_400_000, '15m'],
  [21 * 86_400_000, '6h'],
  [2000 * 365 * 86_400_000, '7300d'],
])('a span of %d ms is drawn in bars of %s', (span, name) => {
  expect(bucketFor(span, 100).name).toBe(name);
});

test('a shell hands curl every value unchanged', () => {
  const values = ["it's", '$HOME `id` !! \\', 'a\nb', '"*" ; & | ~', '@file', ''];
  const command = curlToRead(new URL('http://[::1]:8514/entries?log=a'), { q: values }, true);
  const script = `curl() { printf '%s\\0' "$@"; }; ${command}`;
  const output = execFileSync('/bin/sh', ['-c', script], { env: { ERRLOGD_TOKEN: 't' }, encoding: 'utf8' });
  expect(output.split('\0').slice(0, -1)).toEqual([
    ...['-sS', '-g', '-H', 'Authorization: Bearer t', '-G'],
    ...values.flatMap((value) => ['--data-urlencode', `q=${value}`]),
    'http://[::1]:8514/entries?log=a',
  ]);
});
