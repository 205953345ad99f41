import { pino } from 'pino';
import { expect, onTestFinished, vi } from 'vitest';
import { createClient } from '../../src/client/index.js';
import { fixedSense, record } from '../explain/records.js';
import { startReceiver } from '../support/receiver.js';
import { startService } from '../support/service.js';

/** A disk that cannot read a block, with sense data that errlogd decodes. */
export const BAD_BLOCK = {
  node: 'db01',
  resource: 'hdisk3',
  ...record({ label: 'SC_DISK_ERR2', sense: fixedSense(3, 0x11) }),
  severity: 'err',
  description: 'DISK OPERATION ERROR',
  causes: [
    { kind: 'failure', text: ['MEDIA'], actions: ['REPLACE THE DISK', 'RUN DIAGNOSTICS'] },
    { kind: 'user', text: [], actions: ['NONE', 'RUN DIAGNOSTICS'] },
  ],
};
export const SENTENCE = 'READ(10) at block 1234567 failed: medium error, unrecovered read error';

export const PAGERDUTY = { format: 'pagerduty', routingKey: 'k'.repeat(32) };

export const failure = (node, more = {}) => ({
  node,
  label: 'FCS_ERR',
  resource: 'fcs0',
  severity: 'err',
  ...more,
});

export const minutesAgo = (minutes) => new Date(Date.now() - minutes * 60_000);

/** The keys that a receiver standing in for PagerDuty got with that action. */
export const keysWith = (receiver, action) =>
  receiver.accepted().flatMap(({ body }) => (body.event_action === action ? [body.dedup_key] : []));

/** The keys whose last event was a trigger. */
export function openKeys(receiver) {
  const last = new Map(receiver.accepted().map(({ body }) => [body.dedup_key, body.event_action]));
  return [...last].flatMap(([key, action]) => (action === 'trigger' ? [key] : [])).sort();
}

/** Moves this process's clock on, until the test ends. */
export function skipAhead(ms: number) {
  const now = vi.isMockFunction(Date.now) ? Date.now.getMockImplementation() : Date.now;
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => now() + ms);
  onTestFinished(() => clock.mockRestore());
}

/** A service with one webhook. `logged` is all that it has written to its own log. */
export async function startAlerts(options, settings) {
  const lines = [];
  const logger = pino({}, { write: (line) => lines.push(line) });
  const alerts = {
    api: undefined,
    client: undefined,
    id: undefined,
    logged: () => lines.join(''),
    status: async () => (await alerts.api.get(`/webhooks/${alerts.id}`)).body,
    until: (state) => expect.poll(alerts.status).toMatchObject(state),
    /** Resolves a host's open incident, as a person. Returns its id. */
    async resolve(node) {
      const [{ id }] = (await alerts.client.incidents({ node })).incidents;
      await alerts.client.updateIncident(id, { state: 'resolved' });
      return id;
    },
    async start(changes = {}) {
      await alerts.api?.stop();
      alerts.api = await startService({ ...options, logger, location: alerts.api?.location, ...changes });
      alerts.client = createClient({ url: alerts.api.url });
    },
  };
  await alerts.start();
  alerts.id = (await alerts.client.createWebhook(settings)).id;
  return alerts;
}

/** A service with a webhook on incidents, and its receiver. `listed` gives all that came in one list of the JSON. */
export async function startWithReceiver(settings = {}) {
  const receiver = await startReceiver();
  const options = { webhookTargets: [receiver.url], publicUrl: 'https://errlogd.example.com' };
  const alerts = await startAlerts(options, {
    url: receiver.url,
    on: 'incidents',
    groupWait: '0s',
    ...settings,
  });
  const listed = (list) => receiver.accepted().flatMap(({ body }) => body.data?.[list] ?? []);
  const hosts = () => ({
    opened: listed('opened').map(({ node }) => node),
    resolved: listed('resolved').map(({ node }) => node),
  });
  return Object.assign(alerts, { receiver, listed, hosts });
}
