import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import Type from 'typebox';
import { SEVERITIES } from '../../entry/severity.js';
import type { Logs } from '../../log/logs.js';
import { isServiceLog } from '../../log/store.js';
import { countFailedTests } from '../../match/stored.js';
import type { App } from '../context.js';
import type { Streams } from '../streams.js';

/** Every label takes its values from a closed set, apart from logs and hosts, which have limits. */
export class Metrics {
  readonly registry = new Registry();
  readonly refusals = this.#counter('refusals_total', 'Requests that were refused or failed.', [
    'code',
    'status',
  ]);
  readonly syslogDrops = this.#counter('syslog_dropped_total', 'Syslog messages that were dropped.', [
    'reason',
  ]);
  readonly latency = new Histogram({
    name: 'errlogd_request_duration_seconds',
    help: 'Time to answer a request, apart from event streams.',
    labelNames: ['method', 'route'],
    buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10],
    registers: [this.registry],
  });

  /** In order of last contact, so that the longest silent host gives way when there are too many. */
  readonly #lastHeard = new Map<string, number>();

  /** Adds the usual Node.js figures, for a service that has the process to itself. */
  includeProcess(): this {
    collectDefaultMetrics({ register: this.registry, eventLoopMonitoringPrecision: 100 });
    return this;
  }

  observe(logs: Logs, streams: Streams): void {
    const stored = this.#counter('entries_total', 'Entries stored by this instance.', ['severity']);
    const repeats = this.#counter('entries_skipped_total', 'Entries skipped as already stored.', []);
    for (const severity of SEVERITIES) stored.inc({ severity }, 0);
    logs.onWrite(({ severities, skipped }, nodes) => {
      for (const [severity, count] of Object.entries(severities)) stored.inc({ severity }, count);
      if (skipped > 0) repeats.inc(skipped);
      for (const node of nodes) this.#heardFrom(node, logs.limits.metricHosts);
    });

    this.#gauge('subscribers', 'Open /events streams.', [], (gauge) => gauge.set(streams.count('events')));
    this.#gauge('scans', 'Long scans and counts that are running.', [], (gauge) => gauge.set(logs.scans));
    new Counter({
      name: 'errlogd_filter_failures_total',
      help: 'Times that a silence, a rule or a webhook was too costly to test on an entry.',
      registers: [this.registry],
      collect() {
        this.reset();
        this.inc(countFailedTests());
      },
    });
    this.#gauge('store_bytes', 'Space in use in the store.', [], async (gauge) => {
      gauge.set((await logs.store.usage()).bytes);
    });
    this.#gauge('disk_full', '1 while new entries are refused for lack of space.', [], (gauge) =>
      gauge.set(Number(logs.store.health().diskFull)),
    );
    this.#gauge('store_damage', 'Damaged places that this instance has met.', ['corrected'], (gauge) => {
      const { damage } = logs.store.health();
      for (const corrected of [false, true])
        gauge.set(
          { corrected: String(corrected) },
          damage.filter((one) => one.corrected === corrected).length,
        );
    });
    this.#gauge('log_entries', 'Entries kept in each log.', ['log'], async (gauge) => {
      for (const { name, count } of await logs.store.listLogs())
        if (!isServiceLog(name)) gauge.set({ log: name }, count);
    });
    this.#gauge(
      'host_last_heard_timestamp_seconds',
      'When this instance last heard from a host.',
      ['node'],
      (gauge) => {
        for (const [node, time] of this.#lastHeard) gauge.set({ node }, time / 1000);
      },
    );
  }

  #heardFrom(node: string, most: number): void {
    this.#lastHeard.delete(node);
    this.#lastHeard.set(node, Date.now());
    if (this.#lastHeard.size > most) this.#lastHeard.delete(this.#lastHeard.keys().next().value ?? node);
  }

  #counter(name: string, help: string, labelNames: string[]): Counter {
    return new Counter({ name: `errlogd_${name}`, help, labelNames, registers: [this.registry] });
  }

  #gauge(
    name: string,
    help: string,
    labelNames: string[],
    read: (gauge: Gauge) => void | Promise<void>,
  ): Gauge {
    return new Gauge({
      name: `errlogd_${name}`,
      help,
      labelNames,
      registers: [this.registry],
      async collect() {
        this.reset();
        try {
          await read(this);
        } catch {
          // The other figures matter most when the store is down.
          this.remove({});
        }
      },
    });
  }
}

export function timeRequests(app: App, metrics: Metrics): void {
  app.addHook('onResponse', (request, reply, done) => {
    const { method, routeOptions } = request;
    const route = routeOptions.url ?? 'none';
    const { elapsedTime: ms, statusCode: status } = reply;
    if (!route.endsWith('/events')) metrics.latency.observe({ method, route }, ms / 1000);
    request.log.debug({ method, route, status, ms }, 'request answered');
    done();
  });
}

export function metricsRoute(app: App, { registry }: Metrics): void {
  app.get(
    '/metrics',
    {
      config: { scopes: ['read'] },
      schema: {
        operationId: 'metrics',
        summary: 'Figures for Prometheus',
        response: {
          200: {
            description: 'The text exposition format.',
            content: { 'text/plain': { schema: Type.String({ examples: ['errlogd_subscribers 3\n'] }) } },
          },
        },
      },
    },
    async (_request, reply) => reply.type(registry.contentType).send(await registry.metrics()),
  );
}
