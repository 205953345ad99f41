import type { FastifyBaseLogger, FastifyInstance, RouteOptions } from 'fastify';
import { SCOPES, shortTokenWarning, Tokens, type Scope } from '../access/tokens.js';
import { invalid } from '../entry/status.js';
import { refuseUnknown } from '../library/open.js';
import { shareStore, type StoreOptions } from '../library/stores.js';
import { rememberSecret } from '../runtime/secrets.js';

/** Give `data` or `database`. The rest are the flags of `errlogd serve`. */
export interface PluginOptions extends StoreOptions {
  /** The zone of errpt and syslog times that name none. The default is this machine's. */
  tz?: string | undefined;
  /** Without them, whoever the host application lets through may read, write and erase. */
  tokens?: { [Name in 'read' | 'write' | 'admin']?: string | readonly string[] | undefined } | undefined;
  /** Origins whose pages may use the API, or `*`. */
  corsOrigins?: readonly string[] | undefined;
  /** Without tokens: the Host names to answer to besides this machine's own, or `*`. */
  allowedHosts?: readonly string[] | undefined;
  /** Requests a second from one address; 0 for no limit. */
  rateLimit?: number | undefined;
  /** How long an incident stays open with no repeat. The default is seven days. */
  incidentIdleMs?: number | undefined;
  /** Hosts, URL prefixes or mailto: globs that alerts may go to. */
  webhookTargets?: readonly string[] | undefined;
  /** The mail server, as an smtp: or smtps: URL. */
  smtp?: string | undefined;
  mailFrom?: string | undefined;
  /** Where people reach the console, with the prefix, for links in alerts. */
  publicUrl?: string | undefined;
}

const OPTIONS = [
  ...['data', 'database', 'tz', 'tokens', 'corsOrigins', 'allowedHosts', 'rateLimit', 'webhookTargets'],
  ...['incidentIdleMs', 'builtinRules', 'smtp', 'mailFrom', 'publicUrl'],
  // Fastify's own options, which it passes to every plugin.
  ...['prefix', 'logLevel', 'logSerializers'],
];

function tokensOf({ tokens: given }: PluginOptions, logger: FastifyBaseLogger): Tokens {
  if (given === undefined) return new Tokens();
  // Not refuseUnknown, whose message would quote a token that was put where a scope belongs.
  if (Object.keys(given).some((name) => !SCOPES.includes(name as Scope)))
    throw invalid('"tokens" takes read, write and admin, each a token or a list of them.');
  const lists = SCOPES.map((scope) => [scope, [given[scope] ?? []].flat()] as const);
  for (const token of lists.flatMap(([, list]) => list)) rememberSecret(token);
  const tokens = new Tokens(Object.fromEntries(lists));
  if (!tokens.required) throw invalid('"tokens" is set but gives no token, which would leave the log open.');
  for (const [scope, list] of lists) {
    const warning = shortTokenWarning(`errlogd's tokens.${scope}`, list);
    if (warning) logger.warn(warning);
  }
  return tokens;
}

/**
 * A host application's @fastify/swagger also sees these routes, and fails on their unknown security scheme, so
 * they are marked hidden. The mark is not enumerable, so errlogd's own document, built from copies, still lists
 * them.
 */
function hideFromHostDocument(routes: RouteOptions[]): void {
  for (const { schema } of routes) Object.defineProperty(schema, 'hide', { value: true });
}

/** The whole HTTP interface as a Fastify plugin. It opens its store, and closes it with the application. */
export async function errlogdPlugin(app: FastifyInstance, options: PluginOptions): Promise<void> {
  refuseUnknown(options, OPTIONS);
  const { corsOrigins, allowedHosts, rateLimit, webhookTargets, incidentIdleMs, smtp, mailFrom, publicUrl } =
    options;
  const { tz = new Intl.DateTimeFormat().resolvedOptions().timeZone } = options;
  const tokens = tokensOf(options, app.log);
  const { errlogdApp } = await import('../http/app.js');
  const { logs, release } = await shareStore(options, true);
  // These hooks run last to first, so the store outlasts everything that uses it.
  app.addHook('onClose', release);
  const routes: RouteOptions[] = [];
  app.addHook('onRoute', (route) => {
    route.schema ??= {};
    routes.push(route);
  });
  try {
    await errlogdApp(app, {
      logs,
      tz,
      tokens,
      corsOrigins,
      allowedHosts,
      rateLimit,
      webhookTargets,
      incidentIdleMs,
      smtp,
      mailFrom,
      publicUrl,
    });
  } catch (error) {
    await release();
    throw error;
  }
  hideFromHostDocument(routes);
}
