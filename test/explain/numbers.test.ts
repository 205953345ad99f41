import { describe, expect, test } from 'vitest';
import { decode } from '../../src/explain/explain.js';
import { coreDump, fsckRequired, lvmFailure } from './records.js';

const flatten = (entry, by = ' ') => ({ ...entry, detail: entry.detail.replace(/\n */g, by) });

describe('a core dump', () => {
  test.each([undefined, ' ', '#012', '\r\n\t'])(
    'names its program and signal, with lines joined by %j',
    (by) => {
      expect(decode(flatten(coreDump(11, 'java'), by ?? '\n'))).toEqual({
        summary: 'java was ended by SIGSEGV (segmentation fault) and dumped core',
        program: 'java',
        signal: 'SIGSEGV',
      });
    },
  );

  test.each([
    [7, 'SIGEMT'],
    [10, 'SIGBUS'],
    [30, 'SIGUSR1'],
    [33, 'SIGDANGER'],
    [200, '0xC8'],
  ])("has AIX's name for signal %i: %s", (number, name) => {
    expect(decode(coreDump(number, 'java')).signal).toBe(name);
  });

  test('that failed says so', () => {
    expect(decode(coreDump(6, 'payrun', 'CORE_DUMP_FAILED')).summary).toBe(
      'payrun was ended by SIGABRT (abort) and could not dump core',
    );
  });

  test('keeps the blanks inside a name that has a line of its own', () => {
    expect(decode(coreDump(11, 'month end  ')).program).toBe('month end');
  });

  test.each([
    coreDump(11, ''),
    flatten(coreDump(11, '')),
    coreDump(11, '\nA NEW FIELD'),
    coreDump(11, 'a\u001b[2Jb'),
    coreDump(11, 'x'.repeat(300)),
  ])('does not take other text for the program (%#)', (entry) => {
    expect(decode(entry)).toEqual({
      summary: 'A program was ended by SIGSEGV (segmentation fault) and dumped core',
      signal: 'SIGSEGV',
    });
  });
});

test.each([
  [5, 'EIO'],
  [47, 'EWRPROTECT'],
  [78, 'ETIMEDOUT'],
  [250, '0xFA'],
])("the volume manager's error %i is %s", (number, errno) => {
  expect(decode(lvmFailure(number))).toEqual({
    disk: '17,4',
    summary: expect.stringContaining(errno),
    errno,
  });
  expect(decode(flatten(lvmFailure(number)))).toEqual(decode(lvmFailure(number)));
});

test('a damaged surface blames the device', () => {
  expect(decode(lvmFailure(110))).toEqual({
    summary: 'The volume manager met EMEDIA (damaged medium surface) at block 90112 on disk 17,4',
    disk: '17,4',
    suspect: 'device',
    errno: 'EMEDIA',
  });
});

test("JFS2's error number is hex", () => {
  expect(decode(fsckRequired('0000 0059'))).toEqual({
    summary: 'JFS2 marked the file system for fsck after ECORRUPT (corrupt file system control data)',
    errno: 'ECORRUPT',
  });
});

test.each([
  coreDump(0, 'java'),
  coreDump(-1, 'java'),
  coreDump('', 'java'),
  coreDump('11x', 'java'),
  { label: 'CORE_DUMP', detail: 'SIGNAL NUMBER\n          1' },
  { label: 'CORE_DUMP', detail: 'PROGRAM NAME\njava' },
  lvmFailure(0),
  lvmFailure(70000),
  lvmFailure('0016 0000'),
  { label: 'LVM_SA_STALEPP', detail: 'PHYSICAL PARTITION NUMBER (DECIMAL)\n          12' },
  fsckRequired('0000 0000'),
  fsckRequired('0034'),
  fsckRequired('FFFF FFFF'),
])('a number that is missing, zero or in another form gives nothing (%#)', (entry) => {
  expect(decode(entry)).toBeUndefined();
});
