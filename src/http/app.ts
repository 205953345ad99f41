import type { FastifyInstance } from 'fastify';
import { Authenticator, type SingleSignOn } from '../access/authenticator.js';
import { Tokens } from '../access/tokens.js';
import { consoleAt } from '../alerts/messages/links.js';
import { Webhooks, type AlertOptions } from '../alerts/webhooks.js';
import { Fleet } from '../fleet/fleet.js';
import { parseZone } from '../formats/time/zone.js';
import type { Logs } from '../log/logs.js';
import { cancelWorkOnClose } from './cancellation.js';
import type { App, Context } from './context.js';
import { lokiRoutes } from './loki/routes.js';
import { otlpRoutes } from './otlp/routes.js';
import { requireAccess } from './plugins/access.js';
import { parseFiltersInTurns } from './plugins/filter-turns.js';
import { observeFleet } from './plugins/fleet-metrics.js';
import { Metrics, metricsRoute, timeRequests } from './plugins/metrics.js';
import { describeRoutes } from './plugins/openapi.js';
import { guardOrigins, type OriginOptions } from './plugins/origins.js';
import { answerWithProblems } from './plugins/problems.js';
import { limitRate } from './plugins/rate-limit.js';
import { validateRequests } from './plugins/validation.js';
import { observeWebhooks } from './plugins/webhook-metrics.js';
import { reportRoutes } from './report/route.js';
import { consoleRoutes } from './routes/console.js';
import { editRoutes } from './routes/edit.js';
import { entriesRoutes } from './routes/entries.js';
import { eventsRoutes } from './routes/events.js';
import { changesRoutes } from './routes/fleet/changes.js';
import { hostsRoutes } from './routes/fleet/hosts.js';
import { incidentsRoutes } from './routes/fleet/incidents.js';
import { rulesRoutes } from './routes/fleet/rules.js';
import { silencesRoutes } from './routes/fleet/silences.js';
import { situationsRoutes } from './routes/fleet/situations.js';
import { logsRoutes } from './routes/logs.js';
import { probeRoutes } from './routes/probes.js';
import { sequenceRoutes } from './routes/sequence.js';
import { statsRoutes } from './routes/stats.js';
import { storageRoute } from './routes/storage.js';
import { tokensRoutes } from './routes/tokens.js';
import { webhooksRoutes } from './routes/webhooks.js';
import { writeRoutes } from './routes/write.js';
import { Streams } from './streams.js';
import { Uploads } from './uploads.js';

export interface AppOptions extends OriginOptions, AlertOptions {
  logs: Logs;
  /** The zone of errpt and syslog times that name none. */
  tz: string;
  tokens?: Tokens | undefined;
  singleSignOn?: SingleSignOn | undefined;
  /** How long an incident stays open with no repeat. */
  incidentIdleMs?: number | undefined;
  /** Requests a second from one address; 0 for no limit. */
  rateLimit?: number | undefined;
  metrics?: Metrics | undefined;
  isStandalone?: Context['isStandalone'];
}

const DATA_ROUTES = [
  entriesRoutes,
  sequenceRoutes,
  eventsRoutes,
  statsRoutes,
  editRoutes,
  logsRoutes,
  hostsRoutes,
  incidentsRoutes,
  changesRoutes,
  situationsRoutes,
  silencesRoutes,
  reportRoutes,
  rulesRoutes,
];
/** These routes parse bodies or format errors in their own way, so each gets its own Fastify scope. */
const PROTOCOL_ROUTES = [writeRoutes, lokiRoutes, otlpRoutes];

/** Adds routes and hooks in a scope of their own. */
async function scoped(app: App, add: (scope: App) => void | Promise<void>): Promise<void> {
  await app.register(async (scope: App) => add(scope));
}

/** The whole HTTP interface as a Fastify plugin. Nothing in it reaches the routes of a host application. */
export async function errlogdApp(instance: FastifyInstance, options: AppOptions): Promise<void> {
  const app: App = instance;
  const { logs, tz, tokens = new Tokens(), metrics = new Metrics(), isStandalone = false } = options;
  const [streams, uploads] = [new Streams(logs.limits), new Uploads(logs.limits)];
  const context: Context = {
    tz,
    zone: parseZone(tz),
    streams,
    uploads,
    isStandalone,
    consoleUrl: consoleAt(options.publicUrl),
  };
  const authenticator = new Authenticator(logs, tokens, options.singleSignOn);
  const fleet = new Fleet(logs, options, app.log);
  const webhooks = new Webhooks(logs, fleet, options, app.log);
  app.addHook('onReady', async () => {
    await authenticator.start(app.log);
    fleet.start();
    webhooks.start();
  });
  cancelWorkOnClose(app);
  app.addHook('preClose', async () => {
    streams.close();
    await Promise.all([webhooks.stop(), fleet.stop(), authenticator.stop()]);
  });
  app.addHook('onClose', () => uploads.close());

  metrics.observe(logs, streams);
  observeFleet(metrics.registry, fleet);
  observeWebhooks(metrics.registry, webhooks);
  timeRequests(app, metrics);
  answerWithProblems(app, (code, status) => metrics.refusals.inc({ code, status }));
  const checkSite = await guardOrigins(app, options, authenticator);
  await limitRate(app, options.rateLimit);
  validateRequests(app);
  parseFiltersInTurns(app);
  await describeRoutes(app);
  probeRoutes(app, logs.store);
  consoleRoutes(app);

  await scoped(app, async (authenticated) => {
    requireAccess(authenticated, { logs, authenticator, streams, checkSite });
    authenticated.decorateRequest('errlogdFleet', fleet.in.bind(fleet));
    for (const addRoutes of DATA_ROUTES) addRoutes(authenticated, context);
    webhooksRoutes(authenticated, webhooks);
    storageRoute(authenticated, logs.store);
    metricsRoute(authenticated, metrics);
    tokensRoutes(authenticated, authenticator);
    for (const addRoutes of PROTOCOL_ROUTES)
      await scoped(authenticated, (scope) => addRoutes(scope, context));
  });
}
