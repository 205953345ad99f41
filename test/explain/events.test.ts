import { describe, expect, test } from 'vitest';
import { decode, evidenceOf } from '../../src/explain/explain.js';
import {
  dump,
  eventLogBytes,
  fileSystem,
  firmware,
  lvmDevice,
  ONE_OF_EACH,
  panic,
  record,
  shutdown,
  STALE_PARTITION,
} from './records.js';

const LOCATION = 'U78D2.001.ABC0001-P1-C7';
const failedPath = (parts) => record({ label: 'SC_DISK_ERR7', ...parts });
const bootReason = (detail) => ({ label: 'PARTID_BOOT_REASON', detail });

test.each([
  [
    failedPath({ status: '0200 0300' }),
    'Path 1 failed: command timeout, during READ(10) at block 1234567',
    { path: '1', adapterStatus: 'COMMAND TIMEOUT', suspect: 'path' },
  ],
  [failedPath({ command: '', status: '0200 0300' }), 'Path 1 failed: command timeout', { path: '1' }],
  [failedPath({ command: '', status: '' }), 'Path 1 failed', { path: '1' }],
  [{ label: 'SC_DISK_ERR7', detail: 'PATH ID\n  12\nSENSE DATA\n0A00 28' }, 'Path 12 failed', { path: '12' }],
  [{ label: 'SC_DISK_PCM_ERR9', detail: 'PATH ID\n   0' }, 'Path 0 recovered', { path: '0' }],
  [fileSystem('J2_FS_FULL'), 'File system /srv/pay is full', { mountPoint: '/srv/pay' }],
  [fileSystem('J2_FS_FULL', '/dev/hd4, /'), 'File system / is full', { mountPoint: '/' }],
  [fileSystem('JFS_FS_FULL', '/dev/lv01, /a b  \nX'), 'File system /a b is full', { mountPoint: '/a b' }],
  [fileSystem('J2_METADATA_CORRUPT'), 'File system /srv/pay is damaged', { mountPoint: '/srv/pay' }],
  [fileSystem('J2_FSCK_REQUIRED'), 'JFS2 marked /srv/pay for fsck', { mountPoint: '/srv/pay' }],
  [lvmDevice('LVM_SA_PVMISS'), 'Disk 17,4 was declared missing', { disk: '17,4' }],
  [
    lvmDevice('LVM_SA_QUORCLOSE', '8000 0026 0000 0000'),
    'Volume group 38 lost its quorum and was closed',
    { volumeGroup: '38' },
  ],
  [
    STALE_PARTITION,
    'A mirror copy went stale on disk 17,4 in volume group 38',
    { volumeGroup: '38', disk: '17,4' },
  ],
  [panic('lock held too long  '), 'The kernel panicked: lock held too long', { panic: 'lock held too long' }],
  [shutdown(0), 'A command rebooted the system', { reason: 'reboot' }],
  [shutdown(1), 'A command halted the system', { reason: 'halt' }],
  [
    bootReason('REASON CODE\n           3\n'),
    'The partition started, and the firmware gave the reason: restart after a power failure',
    { reason: 'restart after a power failure' },
  ],
  [firmware({ severity: 0x21 }), 'Firmware reported a predictive error, SRC B7006A22', { src: 'B7006A22' }],
  [
    firmware({ location: LOCATION }),
    `Firmware reported an unrecoverable error, SRC B7006A22, at ${LOCATION}`,
    { src: 'B7006A22', location: LOCATION },
  ],
])('entry %# is summed up as its event', (entry, summary, keys) => {
  expect(decode(entry)).toMatchObject({ summary, ...keys });
});

test.each([
  ['a path with no number', { label: 'SC_DISK_PCM_ERR9', detail: 'PATH ID\n\nSENSE DATA\n0000 0000' }],
  ['a device with no mount point', fileSystem('J2_FS_FULL', '/dev/paylv, \nNEXT FIELD')],
  ['a mount point with no device', fileSystem('J2_FS_FULL', '/srv/pay')],
  ['a device number that is cut', lvmDevice('LVM_SA_PVMISS', '8000 0011')],
  ['a device number that is too long', lvmDevice('LVM_SA_PVMISS', '8000 0011 0000 0000 0004')],
  ['a quorum lost by something that is no volume group', lvmDevice('LVM_SA_QUORCLOSE')],
  ['an empty panic string', panic('\nNEXT FIELD')],
  ['an unknown kind of shutdown', shutdown(3)],
  ['an unknown boot reason', bootReason('REASON CODE\n0000 0007')],
  ['a boot reason that may be hex', bootReason('REASON CODE\n0000 0010')],
  ['a boot reason that is one of several numbers', bootReason('REASON CODE\n0001 0003')],
  ['an SRC that is not one', firmware({ src: 'RESERVED' })],
  ['a log of another vendor', { ...firmware(), detail: firmware().detail.replace('4942 4D00', '4142 4300') }],
])('%s gives no guess', (_, entry) => {
  expect(decode(entry)).toBeUndefined();
});

test.each(ONE_OF_EACH)('$label decodes the same once syslog has flattened it', (entry) => {
  for (const lineEnd of [' ', '#012', '\r\n'])
    expect(decode({ ...entry, detail: entry.detail.replaceAll('\n', lineEnd) })).toEqual(decode(entry));
});

describe('a firmware event', () => {
  const bytes = eventLogBytes({ location: LOCATION });
  const withData = (text, diagnosis?) => ({
    label: 'SCAN_ERROR_CHRP',
    detail: `PROBLEM DATA\n${text}`,
    diagnosis,
  });

  test('cut at any byte, gives whole values or none', () => {
    const found = bytes.map((_, length) => {
      const { src, location } = decode(withData(dump(bytes.slice(0, length + 1)))) ?? {};
      return `${src} ${location}`;
    });
    expect([...new Set(found)]).toEqual([
      'undefined undefined',
      'B7006A22 undefined',
      `B7006A22 ${LOCATION}`,
    ]);
  });

  test.each(['[..AB12 CD34]...[................]', '[ . ]'])('is read past the text column %s', (column) => {
    const text = dump(bytes).replaceAll('\n', `${column}\n`);
    for (const form of [text, text.replaceAll('\n', ' ')])
      expect(decode(withData(form))).toMatchObject({ src: 'B7006A22', location: LOCATION });
  });

  test('marks the bytes of its SRC', () => {
    const entry = firmware();
    const [{ start, end }] = evidenceOf(entry);
    expect(entry.detail.slice(start, end)).toBe('4237 3030 3641 3232');
  });

  test('takes what its data lacks from a diagnosis of the same SRC', () => {
    const diagnosis = (src) => `SRC:\t\t${src}\nPossible FRUs:\n    Location: ${LOCATION}\n`;
    const keysOf = (entry) => Object.values(decode(entry)).slice(1);
    expect(keysOf({ ...firmware(), diagnosis: diagnosis('B7006A22') })).toEqual(['B7006A22', LOCATION]);
    expect(keysOf({ ...firmware(), diagnosis: diagnosis('11001510') })).toEqual(['B7006A22']);
    expect(keysOf(withData('0000', diagnosis('11001510')))).toEqual(['11001510', LOCATION]);
  });
});
