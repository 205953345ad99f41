/** Stops a request's work when its client leaves or the service stops. */

import type { FastifyInstance, FastifyReply } from 'fastify';
import { LogError } from '../entry/status.js';

export const CLIENT_LEFT = new LogError('EAGAIN', 'The client closed the connection.', { status: 499 });
export const STOPPING = new LogError('EAGAIN', 'The service is stopping. Try again shortly.');

/** How long reads may go on once the service is told to stop. Ordinary ones finish within it. */
const GRACE_MS = 500;

type Cancel = (reason: Error) => void;

declare module 'fastify' {
  interface FastifyInstance {
    errlogdWork: { running: Set<Cancel>; isStopped: boolean };
  }
}

export function cancelWorkOnClose(app: FastifyInstance): void {
  const work = { running: new Set<Cancel>(), isStopped: false };
  app.decorate('errlogdWork', work);
  app.addHook('preClose', (done) => {
    setTimeout(() => {
      work.isStopped = true;
      for (const cancel of work.running) cancel(STOPPING);
    }, GRACE_MS).unref();
    done();
  });
}

/** Calls `cancel` when the reply has ended, however it ends, and before that if the service stops. */
export function onCancel(reply: FastifyReply, cancel: Cancel): void {
  const { running, isStopped } = reply.server.errlogdWork;
  if (reply.raw.destroyed) return cancel(CLIENT_LEFT);
  if (isStopped) return cancel(STOPPING);
  running.add(cancel);
  reply.raw.once('close', () => {
    running.delete(cancel);
    cancel(CLIENT_LEFT);
  });
}

/** Aborted once the reply has ended, or the service stops. */
export function signalFor(reply: FastifyReply): AbortSignal {
  const controller = new AbortController();
  onCancel(reply, (reason) => controller.abort(reason));
  return controller.signal;
}
