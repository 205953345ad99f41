import type { FastifyReply, FastifyRequest } from 'fastify';
import { ANONYMOUS, callerOf, type Caller } from '../../access/caller.js';
import { unauthorized, type Authenticator } from '../../access/authenticator.js';
import type { Ability } from '../../access/types.js';
import { ScopedLogs } from '../../access/scoped-logs.js';
import { LogError } from '../../entry/status.js';
import type { Logs } from '../../log/logs.js';
import { signalFor } from '../cancellation.js';
import type { App } from '../context.js';
import type { Streams } from '../streams.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** What the caller must be able to do, all of it. */
    scopes?: readonly Ability[];
    /** Its handler shows nothing but what `request.scopedLogs` gives it. Other routes refuse a token with a scope. */
    scopable?: true;
    /** For clients that cannot send headers. */
    tokenInQuery?: true;
  }
  interface FastifyRequest {
    scopedLogs: ScopedLogs;
  }
}

const LONGEST_USER_NAME = 256;

export interface AccessOptions {
  logs: Logs;
  authenticator: Authenticator;
  streams: Streams;
  /** Refuses a request that a page on another site may have sent. */
  checkSite: (request: FastifyRequest) => LogError | undefined;
}

function bearerOf(request: FastifyRequest): string | undefined {
  const bearer = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
  // Fastify builds `routeOptions` anew each time that it is read.
  if (bearer !== undefined || !request.routeOptions.config.tokenInQuery) return bearer;
  const { access_token: token } = request.query as { access_token?: unknown };
  return typeof token === 'string' ? token : undefined;
}

/** The password of Basic authentication is the token. The user name is ignored. */
function passwordOf({ headers }: FastifyRequest): string | undefined {
  const encoded = /^Basic +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
  return (
    encoded &&
    Buffer.from(encoded, 'base64')
      .toString()
      .replace(/^[^:]*:/, '')
  );
}

function userOf({ headers, socket }: FastifyRequest, { singleSignOn }: Authenticator): Caller | undefined {
  const name = singleSignOn && headers[singleSignOn.header.toLowerCase()];
  if (typeof name !== 'string' || name === '' || !singleSignOn?.isProxy(socket.remoteAddress ?? ''))
    return undefined;
  // Node reads a header's bytes as Latin-1.
  return callerOf({
    name: Buffer.from(name, 'latin1').toString().slice(0, LONGEST_USER_NAME),
    can: singleSignOn.can,
  });
}

function refusalOf(
  { routeOptions: { config } }: FastifyRequest,
  { can, isScoped }: Caller,
): LogError | undefined {
  const needed = config.scopes ?? ['admin'];
  if (needed.some((ability) => !can.includes(ability))) {
    const wanted = needed.includes('admin')
      ? 'an admin token'
      : `a token that can ${needed.join(' and ')}, or admin`;
    return new LogError('EACCES', `This needs ${wanted}; the one sent can only ${can.join(' and ')}.`);
  }
  if (!isScoped || config.scopable) return undefined;
  return new LogError('EACCES', 'This is about the whole service, so it needs a token with no scope.');
}

/** Guards every route of `app`, before its body is read, and sets its `scopedLogs`. A route that names no scopes needs admin. */
export function requireAccess(app: App, { logs, authenticator, streams, checkSite }: AccessOptions): void {
  /** If a token is sent, it alone decides: a wrong one is refused even if a proxy names a user. */
  function callerOfRequest(request: FastifyRequest): Caller | undefined {
    if (!authenticator.required) return ANONYMOUS;
    const token = bearerOf(request) ?? passwordOf(request);
    return token === undefined ? userOf(request, authenticator) : authenticator.callerFor(token);
  }

  /** For a request that was let in before the tokens changed. */
  function lostAccessError(request: FastifyRequest): LogError | undefined {
    const caller = callerOfRequest(request);
    return caller ? refusalOf(request, caller) : unauthorized('The tokens changed during this request');
  }

  let changes = 0;

  function admit(reply: FastifyReply, caller: Caller): LogError | undefined {
    const { request } = reply;
    let confirmedAt = changes;
    let signal: AbortSignal | undefined;
    function confirm(): void {
      const lostAccess = confirmedAt === changes ? undefined : lostAccessError(request);
      if (lostAccess) throw lostAccess;
      confirmedAt = changes;
    }
    request.scopedLogs = new ScopedLogs(logs, authenticator.audit, caller, {
      address: () => request.ip,
      signal: () => (signal ??= signalFor(reply)),
      confirm,
    });
    // A browser adds a password or a proxy's cookie by itself, whichever page asks.
    const isAmbient = caller !== ANONYMOUS && bearerOf(request) === undefined;
    return refusalOf(request, caller) ?? (isAmbient ? checkSite(request) : undefined);
  }

  // A stream can stay open for months, and must not outlive its token.
  authenticator.onChange(() => {
    changes++;
    streams.abortWhere((request) => lostAccessError(request) !== undefined);
  });
  app.addHook('onRoute', (route) => {
    const scopes = [...(route.config?.scopes ?? ['admin'])];
    route.schema = { ...route.schema, security: [{ bearer: scopes }, { basic: scopes }] };
  });
  app.addHook('onRequest', (request, reply, done) => {
    const caller = callerOfRequest(request);
    if (caller) return done(admit(reply, caller));
    const token = bearerOf(request) ?? passwordOf(request);
    if (token === undefined) return done(unauthorized('This needs a token'));
    // It may have been made a moment ago, by another instance.
    authenticator.refreshAndFind(token, request.ip).then((found) => done(admit(reply, found)), done);
  });
}
