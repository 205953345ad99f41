/** What the invented fleet's shippers and operators have done lately. They use the API, as real ones would. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '../src/client/index.js';

/** It reports once, and then never again. */
const DYING_HOST = 'acme-dr01';

export async function addOperatorActions(client: Client): Promise<void> {
  await client.heartbeat(DYING_HOST, { every: '1s' });
  await client.addSilence({ node: 'acme-batch1', for: '6h', comment: 'Payroll upgrade' });
  while ((await client.incidents({ limit: 1 })).behind > 0) await sleep(100);
  for (const { node } of await client.hosts())
    await client.tagHost(node, { env: /batch|nim|dr/.test(node) ? 'test' : 'prod' });
  await client.addRule({
    label: 'DMPCHK_TOOSMALL',
    node: 'acme-sap05',
    set: { incident: false },
    comment: 'It is about to be retired.',
  });
  await client.updateIncidents(
    { node: 'acme-db02', resource: 'hdisk9' },
    { state: 'acknowledged', note: 'The standby still holds a reservation.' },
  );
}

export async function sendHeartbeats(client: Client): Promise<void> {
  for (const { node } of await client.hosts())
    if (node !== DYING_HOST) await client.heartbeat(node, { every: '1m' });
}
