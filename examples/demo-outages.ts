/**
 * The outages of the invented fleet. Two days ago a VIOS was rebooted, and its clients' paths all came back. Today
 * a SAN fabric failed under 24 hosts, and one path has not come back. A cluster node also crashed.
 */
import type { Draft } from '../src/entry/entry.js';
import { frameOf, LINK_ERROR, NO_RESPONSE, template } from './fleet.js';

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;

function numbered(prefix: string, count: number): string[] {
  return Array.from({ length: count }, (_, index) => `acme-${prefix}${String(index + 1).padStart(2, '0')}`);
}

const SAN_HOSTS = [...numbered('ora', 10), ...numbered('sap', 10), ...numbered('mq', 4)];
const DISKS = ['hdisk2', 'hdisk3', 'hdisk4', 'hdisk5'];

const PATH_FAILED = template('SC_DISK_ERR7 DE3B8540 H PERM', 'PATH HAS FAILED');
const PATH_RECOVERED = template('SC_DISK_PCM_ERR9 A6F5AE7C H INFO', 'PATH HAS RECOVERED');
const LOGGING_OFF = template('ERRLOG_OFF 192AC071 O TEMP', 'ERROR LOGGING TURNED OFF');
const LOGGING_ON = template('ERRLOG_ON 9DBCFDEE O TEMP', 'ERROR LOGGING TURNED ON');
const REBOOTED = template('REBOOT_ID 2BFA76F6 S TEMP', 'SYSTEM SHUTDOWN BY USER');
const PANIC: Draft = {
  ...template('KERNEL_PANIC 225E3B63 S TEMP', 'SOFTWARE PROGRAM ABNORMALLY TERMINATED'),
  detail: 'PANIC STRING\nRSCT reboot caused by critical resource protection',
};
const DUMP_DEVICE_TOO_SMALL = template(
  'DMPCHK_TOOSMALL E87EF1BE O PEND',
  'The largest dump device is too small.',
);

function entry(draft: Draft, node: string, resource: string, time: number): Draft {
  return {
    ...draft,
    node,
    resource,
    machineId: frameOf(node),
    timestamp: Math.floor(time / SECOND) * SECOND,
  };
}

interface PathLoss {
  hosts: string[];
  /** The number of the adapter, and of each disk's path through it. */
  path: number;
  start: number;
  lasts: number;
  /** The host and disk whose path stays failed. */
  except?: string;
}

function losePaths({ hosts, path, start, lasts, except }: PathLoss): Draft[] {
  const pathId = `PATH ID\n           ${path}`;
  const failed = { ...PATH_FAILED, detail: NO_RESPONSE.replace(/^PATH ID\n *0/, pathId) };
  const recovered = { ...PATH_RECOVERED, detail: pathId };
  return hosts.flatMap((node, index) => {
    const lag = ((index * 7) % 40) * SECOND;
    const disks = DISKS.flatMap((disk) => [
      entry(failed, node, disk, start + 10 * SECOND + lag),
      ...(`${node} ${disk}` === except ? [] : [entry(recovered, node, disk, start + lasts + 6 * lag)]),
    ]);
    return [entry(LINK_ERROR, node, `fscsi${path}`, start + 2 * SECOND + lag), ...disks];
  });
}

function rebootVios(start: number): Draft[] {
  const vios = 'acme-vios1';
  const hosts = SAN_HOSTS.filter((node) => frameOf(node) === frameOf(vios));
  return [
    entry(LOGGING_OFF, vios, 'errdemon', start),
    entry(LOGGING_ON, vios, 'errdemon', start + 5 * MINUTE),
    entry(REBOOTED, vios, 'SYSPROC', start + 5 * MINUTE + SECOND),
    ...losePaths({ hosts, path: 0, start, lasts: 8 * MINUTE }),
  ];
}

export function outages(now: number): Draft[] {
  const dailyNoise = [3, 27, 51].flatMap((hours) =>
    numbered('sap', 5).map((node) => entry(DUMP_DEVICE_TOO_SMALL, node, 'dumpcheck', now - hours * HOUR)),
  );
  return [
    ...rebootVios(now - 50 * HOUR),
    ...dailyNoise,
    entry(LOGGING_ON, 'acme-ha01', 'errdemon', now - 6 * HOUR),
    entry(PANIC, 'acme-ha01', 'PANIC', now - 6 * HOUR + 2 * SECOND),
    ...losePaths({
      hosts: SAN_HOSTS,
      path: 1,
      start: now - 95 * MINUTE,
      lasts: 25 * MINUTE,
      except: 'acme-ora07 hdisk5',
    }),
  ];
}
