// @module-tag faults
import { expect, inject, test } from 'vitest';
import { many } from '../support/api.js';
import { startProcess } from '../support/process.js';
import { startReceiver } from '../support/receiver.js';
import { failure, keysWith, openKeys, PAGERDUTY } from './support.js';

const COUNT = 40;

test('a kill amid the triggers, and one amid the resolves, each repeat at most one and lose none', async () => {
  const receiver = await startReceiver();
  const args = ['--webhook-allow', receiver.url];
  let service = await startProcess({ args });
  const { location } = service;
  await service.send('POST', '/webhooks', { url: receiver.url, ...PAGERDUTY, groupWait: '0s' });

  /** On PostgreSQL the next instance runs beside the one that delivers, and is the one that gets the request. */
  async function killAmid(action, request) {
    const beside = inject('postgres') && (await startProcess({ args, location }));
    const requested = request(beside || service);
    await expect.poll(() => keysWith(receiver, action).length, { interval: 1 }).toBeGreaterThan(3);
    await requested;
    await service.stop('SIGKILL');
    service = beside || (await startProcess({ args, location }));
    await expect.poll(() => new Set(keysWith(receiver, action)).size).toBe(COUNT);
  }

  await killAmid('trigger', (api) => api.write(many(COUNT, (index) => failure(`host${index}`))));
  await killAmid('resolve', (api) => api.send('DELETE', '/entries?all=true'));
  expect(openKeys(receiver)).toEqual([]);
  for (const action of ['trigger', 'resolve'])
    expect(keysWith(receiver, action).length).toBeLessThanOrEqual(COUNT + 1);
});
