import { createClient } from '../../src/client/index.js';
import { coreDump } from '../explain/records.js';
import { startService } from '../support/service.js';

export const DAY = 1440;
export const ago = (minutes) => new Date(Date.now() - minutes * 60_000).toISOString();

const error =
  (label, identifier, type, resource) =>
  (minutes, more = {}) => ({
    ...{ node: 'db1', machineId: '00F1', label, identifier, type, class: 'H', resource },
    ...{ description: label, timestamp: ago(minutes), ...more },
  });

export const diskError = error('SC_DISK_ERR2', 'B6267342', 'PERM', 'hdisk2');
export const linkError = error('FCP_ERR4', '4B436A3D', 'TEMP', 'fscsi1');
export const volumeError = error('LVM_IO_FAIL', 'E86653C3', 'PERM', 'LVDD');
export const reboot = error('REBOOT_ID', '2BFA76F6', 'TEMP', 'SYSPROC');

const onPath =
  (make) =>
  (minutes, path, more = {}) =>
    make(minutes, { detail: `PATH ID\n           ${path}`, ...more });
export const pathFailed = onPath(error('SC_DISK_ERR7', 'DE3B8540', 'PERM', 'hdisk2'));
export const pathRecovered = onPath(error('SC_DISK_PCM_ERR9', 'A6F5AE7C', 'INFO', 'hdisk2'));

export const core = (minutes, program, more = {}) =>
  error(
    'CORE_DUMP',
    'A924A5FC',
    'PERM',
    'SYSPROC',
  )(minutes, { class: 'S', ...coreDump(11, program), ...more });

export const ALL = ['open', 'acknowledged', 'resolved'];

/** A service, with a client and short ways to list what it has. */
export function fleetAt(api) {
  const client = createClient(api);
  return {
    ...api,
    client,
    incidents: async (query = {}) => (await client.incidents({ limit: 1000, ...query })).incidents,
    situations: async (query = {}) => (await client.situations(query)).situations,
  };
}

export async function startFleet(options?) {
  return fleetAt(await startService(options));
}
