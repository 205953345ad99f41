import { STATUS_CODES } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { excerpt, LogError, messageOf, type StatusCode } from '../../entry/status.js';
import { CLIENT_LEFT } from '../cancellation.js';
import type { App } from '../context.js';
import type { Problem } from '../schemas/problem.js';

export const PROBLEM_TYPE = 'application/problem+json';

function toLogError(error: unknown): LogError {
  if (error instanceof LogError) return error;
  const status = (error as { statusCode?: unknown } | null)?.statusCode;
  if (typeof status === 'number' && status >= 400 && status < 500) {
    return new LogError('LE_ERR_INVARG', messageOf(error), { status });
  }
  return new LogError('LE_ERR_IO', 'The request failed unexpectedly. The log of the service has the cause.');
}

export function problemOf({ status, code, message, line, position }: LogError): Problem {
  return {
    type: 'about:blank',
    title: STATUS_CODES[status] ?? 'Error',
    status,
    detail: message,
    code,
    line,
    position,
  };
}

/** Query strings are left out of logs and messages: they can hold a token. */
export function pathOf({ url }: FastifyRequest): string {
  return url.replace(/[?;#].*/s, '');
}

export function sendProblem(cause: unknown, request: FastifyRequest, reply: FastifyReply): LogError {
  const error = toLogError(cause);
  const { status, code } = error;
  const about = { method: request.method, path: pathOf(request), from: request.ip, status, code };
  if (status >= 500) request.log.error({ ...about, err: cause }, 'request failed');
  else
    request.log[code === 'LE_ERR_DONE' ? 'debug' : 'info'](
      { ...about, detail: error.message },
      'request refused',
    );

  // Only a person who opened the URL gets the browser's password box. The console asks for itself.
  const schemes = request.headers.accept?.includes('text/html') ? ['Basic', 'Bearer'] : ['Bearer'];
  if (status === 401)
    reply.header(
      'www-authenticate',
      schemes.map((scheme) => `${scheme} realm="errlogd"`),
    );
  if (code === 'EAGAIN') reply.header('retry-after', '1');
  void reply
    .code(status)
    .type(PROBLEM_TYPE)
    .send(`${JSON.stringify(problemOf(error))}\n`);
  return error;
}

/** Answers every failure with an RFC 9457 problem. */
export function answerWithProblems(app: App, onRefusal: (code: StatusCode, status: number) => void): void {
  app.setErrorHandler((cause, request, reply) => {
    const { code, status } = sendProblem(cause, request, reply);
    if (cause !== CLIENT_LEFT) onRefusal(code, status);
  });
  app.setNotFoundHandler((request) => {
    const route = excerpt(`${request.method} ${pathOf(request)}`);
    throw new LogError('ENOENT', `There is no route ${route}. See ${app.prefix}/docs.`, { status: 404 });
  });
}
