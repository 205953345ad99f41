import { TimeSlice } from '../../runtime/time-slice.js';
import type { App } from '../context.js';

function hasMatch(parameters: unknown): boolean {
  return typeof parameters === 'object' && parameters !== null && 'match' in parameters;
}

/**
 * A match expression is parsed and compiled on the event loop, which can take tens of milliseconds. Requests that
 * have one take turns with other long tasks, so that several that arrive together do not add up to one long stall.
 */
export function parseFiltersInTurns(app: App): void {
  const slice = new TimeSlice();
  app.addHook('preHandler', ({ query, body }, _reply, done) => {
    if ((hasMatch(query) || hasMatch(body)) && slice.isOver) slice.next().then(() => done(), done);
    else done();
  });
}
