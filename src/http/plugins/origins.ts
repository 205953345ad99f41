import { isIP } from 'node:net';
import { hostname } from 'node:os';
import cors from '@fastify/cors';
import type { FastifyRequest } from 'fastify';
import type { Authenticator } from '../../access/authenticator.js';
import { excerpt, invalid, LogError } from '../../entry/status.js';
import type { App } from '../context.js';

export interface OriginOptions {
  /** Origins whose pages may use the API, or `*`. */
  corsOrigins?: readonly string[] | undefined;
  /** While no token is set: the Host names to answer to besides this machine's own, or `*`. */
  allowedHosts?: readonly string[] | undefined;
}

function checkOrigin(origin: string): string {
  if (origin === '*') return origin;
  if (/^https?:\/\/[^/]+\/?$/i.test(origin) && URL.canParse(origin)) return new URL(origin).origin;
  throw invalid(
    `${excerpt(origin)} is not an origin. Write it like https://dashboard.example.com, or use *.`,
  );
}

/**
 * Keeps other sites' pages away from a service that has no tokens. Such a page can make a browser send a
 * write without reading the reply, or point a name of its own at this address and read everything. Returns the
 * check for requests whose credentials a browser sends by itself.
 */
export async function guardOrigins(
  app: App,
  options: OriginOptions,
  authenticator: Authenticator,
): Promise<(request: FastifyRequest) => LogError | undefined> {
  const origins = (options.corsOrigins ?? []).map(checkOrigin);
  const hosts = ['', 'localhost', hostname(), ...(options.allowedHosts ?? [])].map((host) =>
    host.toLowerCase(),
  );

  /** Nearly every request has the Host of the one before. */
  let lastAnswered: string | undefined;

  function refusalOfHost(host: string): LogError | undefined {
    const name = host.toLowerCase().replace(/:\d*$/, '');
    const isAddress = isIP(name.replace(/^\[|\]$/g, '')) !== 0;
    if (isAddress || hosts.includes(name) || hosts.includes('*') || name.endsWith('.localhost')) {
      lastAnswered = host;
      return undefined;
    }
    const cure = 'Set a token, or start it with --allow-host and that name.';
    return new LogError(
      'EACCES',
      `Without tokens, errlogd does not answer to the name ${excerpt(name)}. ${cure}`,
    );
  }

  function refusalOf({ headers: { host = '', origin } }: FastifyRequest): LogError | undefined {
    const refusal = host === lastAnswered ? undefined : refusalOfHost(host);
    if (refusal) return refusal;
    return origin === undefined || origins.includes('*') ? undefined : refusalOfOrigin(origin, host);
  }

  /** `*` does not count here. It is safe only for requests in which the page itself supplies a token. */
  function checkSite({ method, headers, routeOptions }: FastifyRequest): LogError | undefined {
    const { host = '', origin, upgrade, 'sec-fetch-site': site } = headers;
    // The page cannot read the reply to a GET, but it can read a WebSocket. An admin's GET may act, as a backup does.
    const isForAdmin = routeOptions.config.scopes?.includes('admin') ?? true;
    const isHarmless = ['GET', 'HEAD'].includes(method) && upgrade === undefined && !isForAdmin;
    if (isHarmless || site === 'same-origin') return undefined;
    if (origin === undefined && (site === undefined || site === 'none')) return undefined;
    return refusalOfOrigin(origin ?? 'another site', site === undefined ? host : '');
  }

  function refusalOfOrigin(origin: string, host: string): LogError | undefined {
    if (origins.includes(origin)) return undefined;
    if (origin.replace(/^https?:\/\//, '') === host.toLowerCase()) return undefined;
    return new LogError(
      'EACCES',
      `Pages from ${excerpt(origin)} may not use errlogd. Admit them with --cors-origin.`,
    );
  }

  app.addHook('onRequest', (request, reply, done) => {
    reply.header('x-content-type-options', 'nosniff');
    done(authenticator.required ? undefined : refusalOf(request));
  });
  if (origins.length === 0) return checkSite;
  await app.register(cors, {
    origin: origins.includes('*') ? '*' : origins,
    methods: ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'],
    exposedHeaders: ['Link', 'Next-Cursor', 'Retry-After', 'Hint', 'Behind', 'ETag', 'Change'],
    maxAge: 600,
  });
  return checkSite;
}
