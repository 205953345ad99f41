/** What the invented fleet's shippers and operators have done lately. They use the API, as real ones would. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '../src/client/index.js';

const MINUTE = 60_000;

/** It reports once, and then never again. */
const DYING_HOST = 'acme-dr01';

async function loseAndRegainPath(client: Client): Promise<void> {
  const path = {
    node: 'acme-app02',
    resource: 'hdisk4',
    class: 'H',
    detail: 'PATH ID\n           1',
  } as const;
  const ago = (minutes: number): string => new Date(Date.now() - minutes * MINUTE).toISOString();
  await client.write([
    {
      ...path,
      label: 'SC_DISK_ERR7',
      identifier: 'DE3B8540',
      type: 'PERM',
      description: 'PATH HAS FAILED',
      timestamp: ago(52),
    },
    {
      ...path,
      label: 'SC_DISK_ERR9',
      identifier: 'F31FFAC3',
      type: 'INFO',
      description: 'PATH HAS RECOVERED',
      timestamp: ago(41),
    },
  ]);
}

export async function addOperatorActions(client: Client): Promise<void> {
  await client.heartbeat(DYING_HOST, { every: '1s' });
  await loseAndRegainPath(client);
  await client.addSilence({ node: 'acme-batch1', for: '6h', comment: 'Payroll upgrade' });
  while ((await client.incidents({ limit: 1 })).behind > 0) await sleep(100);
  const { incidents } = await client.incidents({ node: 'acme-db02', resource: 'hdisk9' });
  for (const { id } of incidents)
    await client.updateIncident(id, {
      state: 'acknowledged',
      note: 'The standby still holds a reservation.',
    });
}

export async function sendHeartbeats(client: Client): Promise<void> {
  for (const { node } of await client.hosts())
    if (node !== DYING_HOST) await client.heartbeat(node, { every: '1m' });
}
