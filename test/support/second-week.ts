import {
  coreDump,
  fileSystem,
  firmware,
  lvmDevice,
  lvmFailure,
  shutdown,
  STALE_PARTITION,
} from '../explain/records.js';
import { MEDIUM_ERROR } from './errpt.js';
import { listing, onPath, templateOf } from './second-week-errors.js';

/*
 * An invented week of 25 hosts on three frames, with many coincidences. It was written without sight of the code
 * that groups incidents. What belongs together, and what should be open, is model-labelled.
 */

const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];

const NORTH = [
  'erp-db1',
  'erp-db2',
  'erp-app1',
  'erp-app2',
  'erp-app3',
  'crm-db',
  'crm-web1',
  'crm-web2',
  'hac-n',
];
const SOUTH = ['bi-etl', 'bi-dwh', 'share', 'batch1', 'batch2', 'hac-s', 'backup'];
const LAB = ['qa1', 'qa2', 'build'];
const FRAMES = {
  '00C41E774B00': ['vn1', 'vn2', ...NORTH],
  '00F98A204C00': ['vs1', 'vs2', ...SOUTH],
  '00CB03D54B00': ['vl1', 'vl2', ...LAB],
};
const SUMMARY_ONLY = ['crm-web2', 'batch2', 'qa2'];
/** Seconds by which a host's clock is wrong. */
const CLOCKS = { 'erp-db2': 95, 'crm-web1': -70, 'bi-etl': 110, batch2: -45, 'hac-s': 60, vn2: -80, qa1: 75 };
/** When erp-app1 moves from the north frame to the south one, in seconds before now. */
const MIGRATION = 6 * DAY;

type Log = (node: string, second: number, label: string, resource: string, detail?: string) => void;

interface Cause {
  name: string;
  kind: 'fault' | 'noise';
  /** When it starts, in seconds before now. */
  ago: number;
  /** The least severity at which it should be unresolved now. Left out if nothing of it should be. */
  open?: 'warning' | 'err' | 'crit';
  /** The host whose restart explains it. */
  probableCause?: string;
  /** A cause that it follows from, so that one situation for both is no wrong merge. */
  follows?: string;
  write: (log: Log) => void;
}

/** Each client loses one path of each of three disks. `left` lists the "host disk" pairs that never come back. */
function losePaths(log: Log, clients, { path, adapter, minutes, left = [] }) {
  clients.forEach((node, index) => {
    // Hosts do not number their adapters alike, nor notice at the same moment.
    const number = node.startsWith('bi-') ? path : adapter;
    const start = (index * 17) % 50;
    log(node, start, 'X_LINK_DEAD', `fcs${number}`);
    log(node, start + 2, index % 3 ? 'FCP_ERR4' : 'FCP_ERR12', `fscsi${number}`);
    for (const disk of [1, 3, 4]) {
      const name = `hdisk${disk}`;
      if ((index + disk) % 4 === 0) log(node, start + 25, 'SC_DISK_ERR4', name, onPath(path));
      log(node, start + 30 + disk, 'SC_DISK_ERR7', name, onPath(path));
      if (!left.includes(`${node} ${name}`))
        log(node, minutes * MINUTE + start + disk, 'SC_DISK_PCM_ERR9', name, onPath(path, ''));
    }
  });
}

function reboot(log: Log, node) {
  log(node, 0, 'ERRLOG_OFF', 'errdemon');
  log(node, 380, 'ERRLOG_ON', 'errdemon');
  log(node, 381, 'REBOOT_ID', 'SYSPROC', shutdown(0).detail);
}

const each = (nodes, label, resource, detail?) => (log: Log) =>
  nodes.forEach((node, index) => log(node, index * 3, label, resource, detail));
const daily = (write) => (log: Log) => {
  for (let day = 0; day < 7; day++) write((node, second, ...rest) => log(node, second - day * DAY, ...rest));
};
const fills = (node, names) => (log: Log) => {
  for (const minute of [0, 7, 31])
    log(node, minute * MINUTE, 'J2_FS_FULL', 'SYSJ2', fileSystem('', names).detail);
};

const BLUE = 9 * HOUR;
const CRASH = 30 * HOUR;
const POWER = 50 * MINUTE;
const LOST_GROUP = 14 * HOUR;

// prettier-ignore
const CAUSES: Cause[] = [
  { name: 'the red fabric was down for 12 minutes', kind: 'fault', ago: 3 * DAY, write(log) {
    each(['vn1', 'vn2', 'vs1', 'vs2'], 'FCA_ERR4', 'fcs2')(log);
    losePaths(log, [...NORTH, ...SOUTH], { path: 0, adapter: 2, minutes: 12 });
  } },
  { name: 'the blue fabric was down for 40 minutes, and two paths have not come back', kind: 'fault', ago: BLUE, open: 'err', write(log) {
    each(['vn1', 'vn2', 'vs1', 'vs2'], 'FCA_ERR4', 'fcs5')(log);
    losePaths(log, [...NORTH, ...SOUTH], { path: 1, adapter: 5, minutes: 40, left: ['bi-dwh hdisk3', 'erp-db2 hdisk1'] });
  } },
  // These five only coincide with the blue fabric's outage.
  { name: 'a mirror of batch1 met a medium error', kind: 'fault', ago: BLUE - 90, open: 'err', write(log) {
    log('batch1', 0, 'SC_DISK_ERR2', 'hdisk7', onPath(0, MEDIUM_ERROR));
    log('batch1', 1, 'LVM_IO_FAIL', 'LVDD', lvmFailure(110).detail);
    log('batch1', 2, 'LVM_SA_STALEPP', 'LVDD', STALE_PARTITION.detail);
  } },
  { name: 'the database of erp-db1 dumped core', kind: 'fault', ago: BLUE - 2 * MINUTE, open: 'err',
    write: each(['erp-db1'], 'CORE_DUMP', 'SYSPROC', coreDump(10, 'db2sysc').detail) },
  { name: '/var of erp-app2 is full', kind: 'fault', ago: BLUE - MINUTE, open: 'err', write: fills('erp-app2', '/dev/hd9var, /var') },
  { name: '/scratch of qa1 is full', kind: 'fault', ago: BLUE, open: 'err', write: fills('qa1', '/dev/fslv02, /scratch') },
  { name: 'an EtherChannel of vl1 is on its backup', kind: 'fault', ago: BLUE - 30, open: 'err', write: each(['vl1'], 'ECH_CHAN_FAIL', 'ent11') },

  { name: 'vs2 crashed', kind: 'fault', ago: CRASH, open: 'crit', write(log) {
    log('vs2', 0, 'DSI_PROC', 'SYSVMM');
    log('vs1', 3, 'X_SEA_PRIMARY', 'ent14');
    log('vs2', 440, 'ERRLOG_ON', 'errdemon');
    log('vs2', 470, 'DUMP_STATS', 'SYSDUMP');
    log('vs1', 530, 'X_SEA_BACKUP', 'ent14');
  } },
  { name: "the south frame's clients lost paths while vs2 was down", kind: 'fault', ago: CRASH - 2, probableCause: 'vs2', follows: 'vs2 crashed',
    write: (log) => losePaths(log, [...SOUTH, 'erp-app1'], { path: 3, adapter: 6, minutes: 10 }) },

  { name: "vl2 was rebooted, and the lab's clients lost paths", kind: 'fault', ago: 5 * DAY, probableCause: 'vl2', write(log) {
    reboot(log, 'vl2');
    losePaths(log, LAB, { path: 1, adapter: 3, minutes: 8 });
  } },
  { name: 'erp-app3, on another frame, was rebooted in the same minute', kind: 'noise', ago: 5 * DAY + 20, write: (log) => reboot(log, 'erp-app3') },

  { name: 'a network switch was down for 6 minutes', kind: 'fault', ago: 2 * DAY + HOUR, write(log) {
    for (const [node, channel] of [['vn1', 'ent9'], ['vs1', 'ent12']]) {
      log(node, 0, 'ECH_CHAN_FAIL', channel);
      log(node, 6 * MINUTE, 'X_CHANNEL_BACK', channel);
    }
  } },
  { name: "the cluster's nodes lost each other for two minutes", kind: 'fault', ago: 4.5 * DAY, write(log) {
    for (const node of ['hac-n', 'hac-s']) {
      log(node, 0, 'CONFIGRM_PENDINGQUORUM_ER', 'ConfigRM');
      log(node, 2 * MINUTE, 'CONFIGRM_HASQUORUM_ST', 'ConfigRM');
    }
  } },

  // Three unrelated faults of the hardware, within three minutes.
  { name: 'the south frame has lost a power feed', kind: 'fault', ago: POWER, open: 'err', write: each(['vs1', 'vs2'], 'EPOW_SUS_CHRP', 'sysplanar0') },
  { name: "the north frame's firmware reported B7006A72", kind: 'fault', ago: POWER - 2 * MINUTE, open: 'err',
    write: each(['vn1', 'vn2'], 'SCAN_ERROR_CHRP', 'sysplanar0', firmware({ src: 'B7006A72', location: 'U78CD.001.QRS0042-P1-C3' }).detail) },
  { name: "the lab frame's firmware reported 11007611", kind: 'fault', ago: POWER - 3 * MINUTE, open: 'err',
    write: each(['vl1'], 'SCAN_ERROR_CHRP', 'sysplanar0', firmware({ src: '11007611', severity: 0x20 }).detail) },

  { name: 'crm-db ran out of paging space', kind: 'fault', ago: 4 * HOUR, open: 'crit', write(log) {
    for (const second of [0, 4, 95]) log('crm-db', second, 'PGSP_KILL', 'SYSVMM');
  } },
  { name: 'another machine has the address of crm-web1', kind: 'fault', ago: 4 * HOUR - MINUTE, open: 'err', write: each(['crm-web1'], 'AIXIF_ARP_DUP_ADDR', 'SYSXAIXIF') },

  { name: '/pool of backup is full', kind: 'fault', ago: 20 * HOUR, open: 'err', write: fills('backup', '/dev/poollv, /pool') },
  { name: '/home of backup is full', kind: 'fault', ago: 20 * HOUR - 2 * MINUTE, open: 'err', write: fills('backup', '/dev/hd1, /home') },

  { name: 'a volume group of qa2, which sends only summary rows, closed', kind: 'fault', ago: LOST_GROUP, open: 'crit', write(log) {
    log('qa2', 0, 'SC_DISK_ERR2', 'hdisk9');
    for (const label of ['LVM_IO_FAIL', 'LVM_SA_PVMISS', 'LVM_SA_QUORCLOSE']) log('qa2', 1, label, 'LVDD');
  } },
  { name: 'a disk of share failed in the same minutes', kind: 'fault', ago: LOST_GROUP - 100, open: 'err', write(log) {
    log('share', 0, 'SC_DISK_ERR2', 'hdisk0', onPath(0, MEDIUM_ERROR));
    log('share', 5, 'LVM_SA_PVMISS', 'LVDD', lvmDevice('').detail);
  } },

  { name: 'one path of build failed, alone', kind: 'fault', ago: 26 * HOUR, open: 'err', write: each(['build'], 'SC_DISK_ERR7', 'hdisk6', onPath(0)) },
  { name: '/stage of bi-etl needs fsck', kind: 'fault', ago: 2.2 * DAY, open: 'err',
    write: each(['bi-etl'], 'J2_FSCK_REQUIRED', 'SYSJ2', fileSystem('', '/dev/stagelv, /stage').detail) },

  { name: 'erp-app1 moved to the south frame', kind: 'noise', ago: MIGRATION + 4 * MINUTE, write(log) {
    log('erp-app1', 0, 'X_MIGRATION_STARTED', 'pmig');
    log('erp-app1', 230, 'FCP_ERR4', 'fscsi2');
    log('erp-app1', 245, 'X_MIGRATION_DONE', 'pmig');
  } },
  { name: 'dump devices are too small', kind: 'noise', ago: 11 * HOUR, open: 'warning', write: daily(each(['erp-db1', 'erp-db2', 'bi-dwh', 'batch2'], 'X_DUMP_DEVICE', 'dumpcheck')) },
  { name: 'an agent dumps core each day, once during the blue outage', kind: 'noise', ago: BLUE - 3 * MINUTE, open: 'warning',
    write: daily(each(['erp-db1', 'crm-db', 'hac-n'], 'CORE_DUMP', 'SYSPROC', coreDump(11, 'sysmond').detail)) },
  { name: 'a worn tape fails each night', kind: 'noise', ago: 16 * HOUR, open: 'warning', write: daily(each(['backup'], 'TAPE_ERR1', 'rmt2')) },
  { name: 'a subsystem is killed each day', kind: 'noise', ago: 13 * HOUR, open: 'warning', write: daily(each(['crm-web1', 'crm-web2'], 'X_SUBSYSTEM_ENDED', 'SRC')) },
  { name: 'a licence server is slow each day', kind: 'noise', ago: 7 * HOUR, open: 'warning', write: daily(each(['erp-app1', 'erp-app2', 'erp-app3'], 'X_APP_LICENCE', 'licd')) },
  { name: 'ports with no cable complain each day', kind: 'noise', ago: 18 * HOUR, write: daily(each(['vn1', 'vn2', 'vl1'], 'FCA_ERR4', 'fcs7')) },
  { name: "a client's cfgmgr upsets its VIOS each day", kind: 'noise', ago: 22 * HOUR, write: daily(each(['vs1'], 'VFC_HOST', 'vfchost4')) },
  { name: 'backups announce themselves', kind: 'noise', ago: 15 * HOUR, write: daily(each(['share', 'bi-dwh', 'qa1'], 'OPMSG', 'OPERATOR', 'MESSAGE FROM ERRLOGGER COMMAND\nsavevg done')) },
];

function machineIdOf(node, ago) {
  const host = node === 'erp-app1' && ago < MIGRATION ? 'vs1' : node;
  return Object.keys(FRAMES).find((frame) => FRAMES[frame].includes(host));
}

function entriesOf({ ago, write }: Cause, now: number) {
  const entries = [];
  write((node, second, label, resource, detail) => {
    const unit = SUMMARY_ONLY.includes(node) ? 60_000 : 1000;
    const time = Math.floor((now + (second - ago + (CLOCKS[node] ?? 0)) * 1000) / unit) * unit;
    const [timestamp, machineId] = [new Date(time).toISOString(), machineIdOf(node, ago - second)];
    entries.push({
      node,
      label,
      identifier: templateOf(label).identifier,
      resource,
      timestamp,
      machineId,
      detail,
    });
  });
  return entries;
}

/**
 * The week that ends at `now`, in milliseconds. Post each of `listings` with `node=` and `tz=UTC`.
 * Each of `causes` should be one situation at most, and no two should share one unless `follows` allows it.
 */
export function secondWeek(now: number) {
  const causes = CAUSES.map((cause) => {
    const { write, ago, ...labelled } = cause;
    const entries = entriesOf(cause, now);
    const distinct = (field) => [...new Set(entries.map((entry) => entry[field]))];
    return {
      ...labelled,
      hosts: distinct('node'),
      labels: distinct('label'),
      resources: distinct('resource'),
      entries,
    };
  });
  const inOrder = causes
    .flatMap(({ entries }) => entries)
    .sort((a, b) => a.timestamp.localeCompare(b.timestamp));
  const listings = Object.values(FRAMES)
    .flat()
    .map((node) => {
      const isSummary = SUMMARY_ONLY.includes(node);
      return {
        node,
        isSummary,
        text: listing(
          inOrder.filter((entry) => entry.node === node),
          isSummary,
        ),
      };
    });

  /** The cause of a stored entry, or of an incident, which is given with its `first` as `timestamp`. */
  function causeOf(sought: { node; identifier; resource; timestamp }) {
    const fields = ['node', 'identifier', 'resource', 'timestamp'];
    return causes.find(({ entries }) =>
      entries.some((entry) => fields.every((field) => entry[field] === sought[field])),
    );
  }
  return { listings, causes, causeOf };
}
