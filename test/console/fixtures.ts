import { expect } from 'vitest';
import { createClient } from '../../src/client/index.js';
import { startService } from '../support/service.js';

const DISK = {
  ...{
    node: 'db1',
    label: 'DISK_ERR2',
    identifier: 'B6267342',
    class: 'H',
    type: 'PERM',
    resource: 'hdisk3',
  },
  description: 'DISK OPERATION ERROR',
  causes: [{ kind: 'failure', text: ['DISK DRIVE'], actions: ['REPLACE THE DRIVE'] }],
  vpd: 'Serial Number...............X1',
  detail: 'SENSE DATA\n0A00 2A00',
};
const DUMP = {
  node: 'app1',
  label: 'CORE_DUMP',
  identifier: 'A924A5FC',
  class: 'S',
  type: 'PERM',
  resource: 'SYSPROC',
};
const LOGIN = { node: 'web1', severity: 'info', resource: 'sshd', description: "o'brien logged in" };

/** One a day from 1 March 2026, at noon. 1, 5 and 8 are the disk; 2, 3, 6 and 7 the core dump. */
export const ENTRIES = [DISK, DUMP, DUMP, LOGIN, DISK, DUMP, DUMP, DISK].map((entry, index) => ({
  ...entry,
  timestamp: `2026-03-0${index + 1}T12:00:00Z`,
}));

export const ALL = [8, 7, 6, 5, 4, 3, 2, 1];

export async function startFilled(options = {}) {
  const service = await startService(options);
  const authorization = `Bearer ${options.tokens?.admin[0]}`;
  await service.send('POST', '/entries', ENTRIES, { authorization });
  return service;
}

/** The same entries, a minute apart and so recent that the disk and the core dump are open incidents. */
export async function startTroubled(log = 'system', options = {}) {
  const service = await startService(options);
  const client = createClient({ url: service.url, token: options.tokens?.admin[0], log });
  if (log !== 'system') await client.createLog(log);
  const minutesAgo = (minutes) => new Date(Date.now() - minutes * 60_000).toISOString();
  await client.write(ENTRIES.map((entry, index) => ({ ...entry, timestamp: minutesAgo(10 - index) })));
  await expect.poll(() => client.incidents()).toMatchObject({ total: 2, behind: 0 });
  return { ...service, client };
}

export const minutesAgo = (minutes) => new Date(Date.now() - minutes * 60_000).toISOString();

/** Six hosts of one frame lose a path to two disks, and all but hdisk1 of db3 come back. A medium error coincides. */
export async function startWithOutage(options = {}) {
  const service = await startService(options);
  const client = createClient({ url: service.url, token: options.tokens?.admin[0] });
  const paths = ['db1', 'db2', 'db3', 'app1', 'app2', 'app3'].flatMap((node) =>
    ['hdisk0', 'hdisk1'].map((resource) => ({
      node,
      resource,
      machineId: '00AA00AA4C00',
      class: 'H',
      detail: 'PATH ID\n   1',
    })),
  );
  const failed = {
    label: 'SC_DISK_ERR7',
    identifier: 'DE3B8540',
    type: 'PERM',
    description: 'PATH HAS FAILED',
  };
  const recovered = {
    label: 'SC_DISK_PCM_ERR9',
    identifier: 'A6F5AE7C',
    type: 'INFO',
    description: 'PATH HAS RECOVERED',
  };
  await client.write([
    ...paths.map((path) => ({ ...path, ...failed, timestamp: minutesAgo(50) })),
    { ...DISK, node: 'nim1', machineId: '00BB00BB4C00', timestamp: minutesAgo(49) },
    ...paths
      .filter(({ node, resource }) => node !== 'db3' || resource !== 'hdisk1')
      .map((path) => ({ ...path, ...recovered, timestamp: minutesAgo(25) })),
  ]);
  return { ...service, client };
}
