import { decode } from '../../src/explain/explain.js';

export const hex = (byte) => byte.toString(16).toUpperCase().padStart(2, '0');
const bytesOf = (text) => [...Buffer.from(text.replaceAll(' ', ''), 'hex')];

/** Hex as errpt prints it. */
export function dump(bytes, groupsInLine = 16) {
  const groups =
    bytes
      .map(hex)
      .join('')
      .match(/.{1,4}/g) ?? [];
  return groups.map((group, at) => group + ((at + 1) % groupsInLine ? ' ' : ' \n')).join('');
}

export const fixedSense = (key, asc = 0, ascq = 0, response = 0x70) =>
  `${hex(response)}00 ${hex(key)}00 0000 000A 0000 0000 ${hex(asc)}${hex(ascq)} 0000 0000`;

export const READ_10 = '2800 0012 D687 0000 0800';
export const CHECK = '0102 0000';

export function recordBytes({ label = 'SC_DISK_ERR2', command = READ_10, status = CHECK, sense = '' }) {
  const [commandAt, statusAt] = label.startsWith('SC_') ? [2, 24] : [4, 16];
  const bytes = Buffer.alloc(96);
  bytes[0] = bytesOf(command).length;
  bytes.set(bytesOf(command), commandAt);
  bytes.set(bytesOf(status + sense), statusAt);
  return [...bytes];
}

/** An entry of a disk or a tape, from the hex of its parts. */
export function record(parts) {
  const detail = `PATH ID\n           1\nSENSE DATA\n${dump(recordBytes(parts))}`;
  return { label: parts.label ?? 'SC_DISK_ERR2', detail };
}

export const decodeRecord = (parts) => decode(record(parts));

/** A command with this operation code, as long as its group asks. */
export function commandOf(opcode, second = 0) {
  const length = [6, 10, 10, 10, 16, 12, 10, 10][opcode >> 5];
  return (hex(opcode) + hex(second) + '0102030405060708090A0B0C0D0E').slice(0, length * 2);
}

export const coreDump = (signal, program, label = 'CORE_DUMP') => ({
  label,
  detail: `SIGNAL NUMBER\n          ${signal}\nUSER'S PROCESS ID:\n     7340214\nCORE FILE NAME\n/srv/core\nPROGRAM NAME\n${program}\nSTACK EXECUTION DISABLED\n           0`,
});

export const lvmFailure = (errno, label = 'LVM_IO_FAIL') => ({
  label,
  detail: `PHYSICAL VOLUME DEVICE MAJOR/MINOR\n8000 0011 0000 0004\nERROR CODE AS DEFINED IN sys/errno.h\n          ${errno}\nBLOCK NUMBER\n       90112\nSENSE DATA\n0000 0000 0000 00B0`,
});

export const fsckRequired = (code) => ({
  label: 'J2_FSCK_REQUIRED',
  detail: `ERROR CODE\n${code}\nJFS2 MAJOR/MINOR DEVICE NUMBER\n000A 0007`,
});

export const fileSystem = (label, names = '/dev/paylv, /srv/pay') => ({
  label,
  detail: `JFS2 MAJOR/MINOR DEVICE NUMBER\n0021 0004\nFILE SYSTEM DEVICE AND MOUNT POINT\n${names}`,
});

export const lvmDevice = (label, number = '8000 0011 0000 0004') => ({
  label,
  detail: `MAJOR/MINOR DEVICE NUMBER\n${number} \nSENSE DATA\n0000 0000 0000 00B0`,
});

export const STALE_PARTITION = {
  label: 'LVM_SA_STALEPP',
  detail:
    'PHYSICAL VOLUME DEVICE MAJOR/MINOR\n8000 0011 0000 0004\nPHYSICAL PARTITION NUMBER (DECIMAL)\n          12\nLOGICAL VOLUME DEVICE MAJOR/MINOR\n8000 0026 0000 0002',
};

export const panic = (text) => ({ label: 'KERNEL_PANIC', detail: `ASSERT STRING\n\nPANIC STRING\n${text}` });

export const shutdown = (kind) => ({
  label: 'REBOOT_ID',
  detail: `USER ID\n           0\n0=SOFT IPL 1=HALT 2=TIME REBOOT\n           ${kind}\nTIME TO REBOOT (FOR TIMED REBOOT ONLY)\n           0`,
});

/** An RTAS log with the sections PH, UH and PS, and one callout if a location is given. */
export function eventLogBytes({ src = 'B7006A22', severity = 0x40, location = '' } = {}) {
  const size = location && Math.ceil((location.length + 1) / 4) * 4;
  const length = 80 + (size ? 8 + size : 0);
  const bytes = Buffer.alloc(96 + length);
  bytes.write('IBM\0PH\0\x30', 20);
  bytes.write('UH\0\x18', 72);
  bytes[82] = severity;
  bytes.write('PS', 96);
  bytes.writeUInt16BE(length, 98);
  bytes.write(src.padEnd(32), 144);
  if (size) bytes.set([0xc0, 0, 0, (8 + size) / 4, 4 + size, 0, 0x48, size, ...Buffer.from(location)], 176);
  return [...bytes];
}

export const firmware = (parts = {}) => ({
  label: 'SCAN_ERROR_CHRP',
  detail: `PROBLEM DATA\n${dump(eventLogBytes(parts))}`,
});

/** The same seed gives the same whole numbers below `limit`. */
export function seeded(seed) {
  return (limit) => (seed = (seed * 48_271) % 2_147_483_647) % limit;
}

/** Good entries of each layout. */
export const ONE_OF_EACH = [
  record({ sense: fixedSense(3, 0x11) }),
  record({ label: 'DISK_ERR4', status: '0200 0400' }),
  record({ label: 'TAPE_ERR1', command: '0A00 0400 0000', sense: fixedSense(3, 0x0c) }),
  coreDump(11, 'payrun'),
  coreDump(6, 'payrun', 'CORE_DUMP_FAILED'),
  lvmFailure(5),
  fsckRequired('0000 0059'),
  record({ label: 'SC_DISK_ERR7', status: '0200 0300' }),
  record({ label: 'SC_DISK_PCM_ERR9', command: '', status: '' }),
  fileSystem('J2_FS_FULL'),
  fileSystem('J2_METADATA_CORRUPT'),
  lvmDevice('LVM_SA_PVMISS'),
  lvmDevice('LVM_SA_WRTERR'),
  lvmDevice('LVM_SA_QUORCLOSE', '8000 0026 0000 0000'),
  STALE_PARTITION,
  panic('lock held too long'),
  shutdown(1),
  { label: 'PARTID_BOOT_REASON', detail: 'REASON CODE\n0000 0005' },
  firmware({ location: 'U78D2.001.ABC0001-P1-C7' }),
];

const DEBRIS = [
  '',
  ' ',
  '\n',
  '\n\n',
  '\r\n',
  '#012',
  '0',
  '00',
  'FFFF',
  'x',
  ':',
  '...',
  '\0',
  '\ud800',
  '😀',
];

/** Good entries, each cut short or with a few pieces replaced. */
export function damagedEntries(count) {
  const random = seeded(15);
  return Array.from({ length: count }, () => {
    const { label, detail: whole } = ONE_OF_EACH[random(ONE_OF_EACH.length)];
    let detail = random(4) === 0 ? whole.slice(0, random(whole.length)) : whole;
    for (let edits = random(4); edits > 0; edits--) {
      const at = random(Math.min(detail.length, 160) + 1);
      const piece = random(2) ? DEBRIS[random(DEBRIS.length)] : hex(random(256));
      detail = detail.slice(0, at) + piece + detail.slice(at + random(3));
    }
    return { label, detail };
  });
}
