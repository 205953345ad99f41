import { expect, test, vi, onTestFinished } from 'vitest';
import { readDuration, readFutureTime, readNames, readTags } from '../../src/console/forms/read.js';
import { explainError } from '../../src/console/forms/refusals.js';
import { parseZone } from '../../src/formats/time/zone.js';

const HOSTS = ['db01', 'db02', 'web01', 'NIM', 'ProdDb'];

test.each([
  ['db01, web01', ['db01', 'web01'], ['db01', 'web01'], []],
  ['db01 web01;db01', ['db01', 'web01'], ['db01', 'web01'], []],
  ['DB01 nim proddb', ['db01', 'NIM', 'ProdDb'], ['db01', 'NIM', 'ProdDb'], []],
  ['DB*, w?b*1', ['db*', 'w?b*1'], ['db01', 'db02', 'web01'], []],
  ['db1, db01,', ['db1', 'db01'], ['db01'], ['db1']],
  ['all', [], [], []],
])('the hosts %j', (text, patterns, matched, unmatched) => {
  expect(readNames(text, HOSTS)).toEqual({ patterns, matched, unmatched });
});

test('tags take either sign, with or without blanks', () => {
  expect(readTags('tags', 'env = prod team:db, tag.site=a=b')).toEqual([
    ['env', 'prod'],
    ['team', 'db'],
    ['site', 'a=b'],
  ]);
  expect(() => readTags('tags', 'prod')).toThrow('such as env=prod');
});

test.each([
  ['2h', '2h'],
  ['90 min', '90m'],
  ['1.5 Hours', '90m'],
  ['1h 30m', '90m'],
  ['14 days', '2w'],
  ['0', '0s'],
])('the length %j is sent as %s', (text, sent) => {
  expect(readDuration('for', text)).toBe(sent);
});

test.each(['2', 'often', '2 months', '2h!', '-1h'])('%j is refused as a length', (text) => {
  expect(() => readDuration('for', text)).toThrow(/^for cannot be/);
});

test.each([
  ['now', '2026-03-07T21:00Z'],
  ['1h', '2026-03-07T22:00Z'],
  ['in 30 minutes', '2026-03-07T21:30Z'],
  ['22:00', '2026-03-08T04:00Z'],
  ['10pm', '2026-03-08T04:00Z'],
  // The clocks go forward that night.
  ['until 6:00', '2026-03-08T11:00Z'],
  ['tomorrow 22:00', '2026-03-09T03:00Z'],
  ['2026-04-01 09:00', '2026-04-01T14:00Z'],
])('at 15:00 in Chicago, the time %j is %s', (text, instant) => {
  vi.useFakeTimers({ now: new Date('2026-03-07T21:00Z'), toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  expect(readFutureTime('startsAt', text, parseZone('America/Chicago'))).toBe(Date.parse(instant));
});

const LABELS = { groupWait: 'Gather for', for: 'Lasts', tz: 'Time zone', format: 'Format', name: 'Name' };

test.each([
  ['groupWait cannot be "48h". Give a time for it.', '“Gather for” cannot be "48h". Give a time for it.'],
  ['for cannot be "add tz= groupWait".', '“Lasts” cannot be "add tz= groupWait".'],
  ['"name" is required. The name is shown.', '“Name” is required. The name is shown.'],
  ['To store each line, add format=syslog.', 'To store each line, set “Format” to syslog.'],
  [
    "Add tz= with the host's zone, such as tz=Asia/Tokyo.",
    "Fill in “Time zone” with the host's zone, such as Asia/Tokyo.",
  ],
  ['There is no incident "7". GET /incidents lists them.', 'There is no incident "7".'],
])('%j is put in the words of the form', (message, worded) => {
  expect(explainError(new Error(message), LABELS)).toBe(worded);
});
