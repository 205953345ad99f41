/**
 * Acme's fleet, which does not exist. Its last three weeks: a fibre link flapped and was repaired, a Java
 * service leaks memory every night, a file system keeps filling, and a disk of the database is dying now.
 */
import type { Cause, Draft } from '../src/entry/entry.js';

const HOUR = 3_600_000;
const HISTORY_HOURS = 21 * 24;

const APPS = ['acme-app01', 'acme-app02', 'acme-app03'];
const HOSTS = ['acme-db01', 'acme-db02', ...APPS, 'acme-batch1', 'acme-nim', 'acme-vios1', 'acme-vios2'];

/** The Machine Id of one of the two frames, on which hosts with odd and with even numbers run. */
export function frameOf(node: string): string {
  return /[02468]$/.test(node) ? '00DE30B24C00' : '00DE30A14C00';
}

function cause(kind: Cause['kind'], text: string[], actions: string[] = []): Cause {
  return { kind, text, actions };
}

/** `head` is the label, identifier, class and type. */
export function template(head: string, description: string, ...causes: Cause[]): Draft {
  const [label, identifier, errorClass, type] = head.split(' ');
  return { label, identifier, class: errorClass, type, description, ...(causes[0] && { causes }) } as Draft;
}

function disk(number: number): Draft {
  return {
    resource: `hdisk${number}`,
    resourceClass: 'disk',
    resourceType: 'scsd',
    location: `U78D2.001.DEMO001-P2-D${number}`,
    vpd: [
      'Manufacturer................ACME',
      'Machine Type and Model......DEMO600',
      'FRU Number..................00DEMO7',
      `Serial Number...............DEMO000${number}`,
    ].join('\n'),
  };
}

const NO_SENSE = '0000 0000\n0000 0000 0000 0000 0000 0000';

/** A command of ten bytes, the four status bytes from byte 24, and the device's sense data from byte 28. */
function senseData(command: string, status: string, sense = NO_SENSE): string {
  return `PATH ID\n           0\nSENSE DATA\n0A00 ${command} ${'0000 '.repeat(6)}${status} ${sense}`;
}

const READ = '2800 04E1 9C00 0000 4004';
const WRITE = '2A00 0031 7A80 0000 0804';
const RECOVERED = senseData(READ, '0102 0000', 'F000 0104\nE19C 2118 0000 0000 1802 0080');
const UNREADABLE = senseData(READ, '0102 0000', 'F000 0304\nE19C 2118 0000 0000 1100 0080');
const TIMED_OUT = senseData(WRITE, '0200 0300');
export const NO_RESPONSE = senseData(WRITE, '0200 0400');
const RESERVED = senseData(WRITE, '0118 0000');

const DISK_RETRY: Draft = {
  ...template(
    'SC_DISK_ERR4 DCB47997 H TEMP',
    'DISK OPERATION ERROR',
    cause('probable', ['MEDIA', 'DASD DEVICE']),
    cause('failure', ['DISK DRIVE'], ['PERFORM PROBLEM DETERMINATION PROCEDURES']),
  ),
  detail: RECOVERED,
};
const DISK_FAILURE: Draft = {
  ...template(
    'SC_DISK_ERR2 B6267342 H PERM',
    'DISK OPERATION ERROR',
    cause('probable', ['DASD DEVICE']),
    cause(
      'failure',
      ['DISK DRIVE', 'DISK DRIVE ELECTRONICS'],
      ['RUN DIAGNOSTICS AND REPLACE THE DRIVE', 'CHECK THAT THE MIRROR IS COMPLETE'],
    ),
  ),
  detail: UNREADABLE,
  diagnosis: 'Resource tested:  hdisk7\nDescription:\nThe drive has run out of spare sectors.',
};
const SAN_DISK: Draft = { resource: 'hdisk2' };
const LOCKED_OUT: Draft = {
  ...template('SC_DISK_ERR2 B6267342 H PERM', 'DISK OPERATION ERROR', cause('probable', ['DASD DEVICE'])),
  resource: 'hdisk9',
  detail: RESERVED,
};
const STALE_MIRROR: Draft = {
  ...template(
    'LVM_SA_STALEPP EAA3D429 S UNKN',
    'PHYSICAL PARTITION MARKED STALE',
    cause('failure', ['A MIRROR WRITE FAILED'], ['REPAIR THE DISK, THEN RUN SYNCVG']),
  ),
  resource: 'LVDD',
  detail: 'VOLUME GROUP\noradatavg\nPHYSICAL VOLUME\nhdisk7',
};
export const LINK_ERROR: Draft = {
  ...template(
    'FCP_ERR4 4B436A3D H TEMP',
    'LINK ERROR',
    cause('failure', ['CABLE', 'TRANSCEIVER'], ['CHECK THE CABLE AND THE SWITCH PORT']),
  ),
  resource: 'fscsi1',
  location: 'U78D2.001.DEMO002-P1-C7-T2',
};
const KILLED: Draft = {
  ...template(
    'PGSP_KILL C5C09FFA S PERM',
    'SOFTWARE PROGRAM ABNORMALLY TERMINATED',
    cause('probable', ['SYSTEM RUNNING OUT OF PAGING SPACE']),
    cause('failure', ['PROGRAM USES TOO MUCH PAGING SPACE'], ['DEFINE ADDITIONAL PAGING SPACE']),
  ),
  resource: 'SYSVMM',
  detail: 'PROGRAM\njava\nPAGING SPACE IN USE, IN 1KB BLOCKS\n     8126464',
};
const CORE_DUMP: Draft = {
  ...template(
    'CORE_DUMP A924A5FC S PERM',
    'SOFTWARE PROGRAM ABNORMALLY TERMINATED',
    cause('failure', ['SOFTWARE PROGRAM'], ['RERUN THE APPLICATION PROGRAM']),
  ),
  resource: 'SYSPROC',
  detail: 'SIGNAL NUMBER\n          11\nCORE FILE NAME\n/srv/payroll/core\nPROGRAM NAME\npayrun',
  symptom: 'SYMPTOM CODE\nPCSS/SPI2 FLDS/payrun SIG/11',
};
const FULL: Draft = {
  ...template(
    'J2_FS_FULL F7FA22C9 O INFO',
    'UNABLE TO ALLOCATE SPACE IN FILE SYSTEM',
    cause('probable', ['FILE SYSTEM FULL'], ['INCREASE THE SIZE OF THE FILE SYSTEM']),
  ),
  resource: 'SYSJ2',
  detail: 'FILE SYSTEM DEVICE AND MOUNT POINT\n/dev/spoollv, /var/spool/reports',
};
const BACKUP: Draft = {
  ...template('OPMSG AA8AB241 O TEMP', 'OPERATOR NOTIFICATION'),
  severity: 'notice',
  resource: 'OPERATOR',
  detail: 'MESSAGE FROM ERRLOGGER COMMAND\nmksysb finished',
};

function syslog(resource: string, severity: Draft['severity'], description: string): Draft {
  return { resource, severity, description, facility: 'daemon' };
}

/** Entries an hour, at a moment `age` hours ago that is `hour` o'clock in UTC. */
type Rate = (age: number, hour: number) => number;

interface Source {
  hosts: string[];
  draft: Draft;
  rate: Rate;
}

const byDay =
  (peak: number): Rate =>
  (_age, hour) =>
    peak * (hour >= 7 && hour < 19 ? 1 : 0.4);
const nightly =
  (rate: number, days = 21): Rate =>
  (age, hour) =>
    hour === 2 && age < days * 24 ? rate : 0;
const growing =
  (rate: number, hours: number): Rate =>
  (age) =>
    rate * Math.max(0, 1 - age / hours) ** 2;
const outage =
  (rate: number): Rate =>
  (age) =>
    age > 270 && age < 284 ? rate : 0;

const REPAIRED: Draft = { acknowledged: true, note: 'Transceiver on acme-vios2 fcs1 replaced.' };

const SOURCES: Source[] = [
  { hosts: ['acme-db01'], draft: { ...DISK_RETRY, ...disk(7) }, rate: growing(22, 130) },
  { hosts: ['acme-db01'], draft: { ...DISK_FAILURE, ...disk(7) }, rate: growing(16, 30) },
  { hosts: ['acme-db01'], draft: STALE_MIRROR, rate: growing(6, 20) },
  { hosts: ['acme-vios2'], draft: { ...LINK_ERROR, ...REPAIRED }, rate: outage(26) },
  { hosts: APPS, draft: { ...DISK_RETRY, ...SAN_DISK, detail: TIMED_OUT, ...REPAIRED }, rate: outage(4) },
  { hosts: APPS, draft: { ...DISK_RETRY, ...SAN_DISK, detail: TIMED_OUT }, rate: nightly(1) },
  { hosts: ['acme-db02'], draft: LOCKED_OUT, rate: nightly(1, 3) },
  { hosts: ['acme-app03'], draft: KILLED, rate: nightly(11, 8) },
  { hosts: ['acme-batch1'], draft: CORE_DUMP, rate: nightly(1) },
  { hosts: ['acme-batch1'], draft: FULL, rate: byDay(2) },
  { hosts: ['acme-db02', 'acme-nim'], draft: { ...DISK_RETRY, ...disk(1) }, rate: byDay(0.1) },
  { hosts: HOSTS, draft: BACKUP, rate: nightly(9) },
  {
    hosts: HOSTS,
    draft: syslog('sshd', 'info', 'Accepted publickey for deploy from 192.0.2.40'),
    rate: byDay(6),
  },
  { hosts: HOSTS, draft: syslog('xntpd', 'notice', 'time reset (step) 0.214 s'), rate: byDay(1.5) },
  {
    hosts: APPS,
    draft: syslog('orders', 'warning', 'Query to acme-db01 took over 5 s'),
    rate: growing(9, 48),
  },
];

/** Makes the fleet's entries. The same seed gives the same entries. */
export class Fleet {
  readonly #sequences = new Map<string, number>();
  #seed = 8514;

  /** The weeks before `now`, oldest first. */
  history(now: number): Draft[] {
    const moments: [number, Source][] = [];
    for (let age = HISTORY_HOURS; age > 0; age--) {
      const start = now - age * HOUR;
      for (const source of SOURCES) {
        const expected = source.rate(age, new Date(start).getUTCHours());
        const count = Math.floor(expected * (0.5 + this.#random()) + this.#random());
        for (let made = 0; made < count; made++) moments.push([start + this.#random() * HOUR, source]);
      }
    }
    return moments.sort(([a], [b]) => a - b).map(([time, source]) => this.#draft(source, time));
  }

  /** One more entry, of a kind that is likely at `now`. */
  next(now: number): Draft {
    const hour = new Date(now).getUTCHours();
    const likely = SOURCES.flatMap((source) => Array<Source>(Math.round(source.rate(0, hour))).fill(source));
    return this.#draft(this.#pick(likely), now);
  }

  #draft({ hosts, draft }: Source, time: number): Draft {
    const node = this.#pick(hosts);
    const entry = { ...draft, node, timestamp: Math.floor(time / 1000) * 1000 };
    if (!draft.label) return entry;
    const sourceSequence = (this.#sequences.get(node) ?? 1000) + 1;
    this.#sequences.set(node, sourceSequence);
    return { ...entry, sourceSequence, machineId: frameOf(node) };
  }

  #pick<Item>(items: Item[]): Item {
    return items[Math.floor(this.#random() * items.length)] as Item;
  }

  #random(): number {
    this.#seed = (this.#seed * 48_271) % 2_147_483_647;
    return this.#seed / 2_147_483_647;
  }
}
