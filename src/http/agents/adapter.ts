import type { FastifyReply, FastifyRequest } from 'fastify';
import type { App } from '../context.js';
import { PROBLEM_TYPE } from '../plugins/problems.js';
import type { Problem } from '../schemas/problem.js';

/** For routes whose schemas only document, since another project's API decides what they take. */
export const UNCHECKED = { validatorCompiler: () => () => true };

/** Sets the reply's type, and perhaps its status, and gives its body. */
export type ErrorFormatter = (
  problem: Problem,
  request: FastifyRequest,
  reply: FastifyReply,
) => string | Buffer;

/**
 * Sets up the routes of a foreign protocol: handlers read their own bodies, and errors are sent in that protocol's
 * form.
 */
export function setUpAdapter(app: App, formatError: ErrorFormatter): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _payload, done) => done(null));
  app.addHook('onSend', (request, reply, payload, done) => {
    if (typeof payload !== 'string' || !String(reply.getHeader('content-type')).startsWith(PROBLEM_TYPE))
      return done();
    // Loki and OTLP both use 400 for a body that cannot be read.
    if (reply.statusCode === 422) reply.code(400);
    done(null, formatError(JSON.parse(payload) as Problem, request, reply));
  });
}
