import { Counter, Gauge, type Registry } from 'prom-client';
import type { State, Webhooks } from '../../alerts/webhooks.js';

/** Half of Prometheus's default time limit. A lag that takes longer to count is left out of the scrape. */
const COUNTING_MS = 5000;

interface Snapshot extends State {
  id: string;
  lag: number | undefined;
}

/** Those that end in `_total` are counters. */
const FIGURES: [name: string, help: string, valueOf: (snapshot: Snapshot) => number | undefined][] = [
  ['lag_entries', 'Matching entries that are still to be delivered.', ({ lag }) => lag],
  ['waiting_incidents', 'Incidents that are still to be told.', ({ incidents }) => incidents?.waiting],
  ['consecutive_failures', 'Failed attempts since the last success.', ({ failures }) => failures],
  ['disabled', '1 while no calls are made.', ({ disabled }) => (disabled ? 1 : 0)],
  ['failures_total', 'Failed attempts.', ({ failuresTotal = 0 }) => failuresTotal],
  ['truncated_total', 'Messages that were delivered cut down.', ({ truncated = 0 }) => truncated],
  ['skipped_total', 'Messages that were given up as too large.', ({ skipped = 0 }) => skipped],
];

async function readAll(webhooks: Webhooks): Promise<Snapshot[]> {
  const signal = AbortSignal.timeout(COUNTING_MS);
  const snapshots: Snapshot[] = [];
  for (const webhook of await webhooks.list()) {
    const state = await webhooks.stateOf(webhook);
    const lag = await webhooks.lagOf(webhook, state.position, signal).catch(() => undefined);
    snapshots.push({ ...state, id: webhook.id, lag });
  }
  return snapshots;
}

/**
 * The figures come from the store, so every instance reports the same. The label is the id, since a URL may be a
 * secret and any reader can see these.
 */
export function observeWebhooks(registry: Registry, webhooks: Webhooks): void {
  // A scrape collects all its metrics at once, and they share one snapshot.
  let snapshot: Promise<Snapshot[]> | undefined;
  const read = (): Promise<Snapshot[]> =>
    (snapshot ??= readAll(webhooks)
      // The other figures matter most when the store is down.
      .catch(() => [])
      .finally(() => (snapshot = undefined)));

  for (const [name, help, valueOf] of FIGURES) {
    const settings = {
      name: `errlogd_webhook_${name}`,
      help,
      labelNames: ['webhook'],
      registers: [registry],
      async collect(): Promise<void> {
        const snapshots = await read();
        metric.reset();
        for (const one of snapshots) {
          const value = valueOf(one);
          if (value !== undefined) metric.inc({ webhook: one.id }, value);
        }
      },
    };
    const metric: Counter | Gauge = name.endsWith('_total') ? new Counter(settings) : new Gauge(settings);
  }
}
