import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Author } from '../fleet/actions/author.js';
import type { Fleet } from '../fleet/fleet.js';
import type { LogFleet } from '../fleet/log-fleet.js';
import { timeReader } from '../formats/time/instant.js';
import { parseZone, UTC } from '../formats/time/zone.js';
import type { Cursor } from '../log/cursor.js';
import { SYSTEM_LOG, type Direction, type Order } from '../log/store.js';
import { allOf, type Expression } from '../match/expression.js';
import { filterFromParameters } from '../match/parameters.js';
import { onCancel, signalFor } from './cancellation.js';

export { signalFor } from './cancellation.js';

/** The entries that a request is about. */
export interface Selection {
  log: string;
  filter: Expression | undefined;
}

/** `controls` is the route's schema for the parameters that are not filters. */
export function selectionOf(parameters: { log?: string; tz?: string }, controls: object): Selection {
  const { log = SYSTEM_LOG, tz } = parameters;
  const readTime = timeReader(tz === undefined ? UTC : parseZone(tz), Date.now);
  return { log, filter: filterFromParameters(parameters, readTime, ['log', 'tz', ...Object.keys(controls)]) };
}

declare module 'fastify' {
  interface FastifyRequest {
    /** Use fleetOf. */
    errlogdFleet: Fleet['in'];
  }
}

/** A log's hosts, incidents and silences, as far as the caller may see them. */
export function fleetOf(reply: FastifyReply, log = SYSTEM_LOG): LogFleet {
  const { request } = reply;
  return request.errlogdFleet(log, request.scopedLogs.scopeIn(log), signalFor(reply));
}

/** The caller, as the one who changes a log's fleet. */
export function authorOf({ scopedLogs }: FastifyRequest, log = SYSTEM_LOG): Author {
  return {
    name: scopedLogs.caller.name,
    record: (label, details) => scopedLogs.record(label, { ...details, log }),
  };
}

/** selectionOf, for the routes that also take `incident` and `situation`. */
export async function selectionIn(
  request: FastifyRequest,
  {
    incident,
    situation,
    ...parameters
  }: { log?: string; tz?: string; incident?: string; situation?: string },
  controls: object,
): Promise<Selection> {
  const { log, filter } = selectionOf(parameters, controls);
  if ((incident ?? situation) === undefined) return { log, filter };
  const fleet = request.errlogdFleet(log, request.scopedLogs.scopeIn(log));
  const ofIncident = incident === undefined ? undefined : await fleet.filterOf(incident);
  const ofSituation = situation === undefined ? undefined : await fleet.filterOfSituation(situation);
  return { log, filter: allOf([ofIncident, ofSituation, filter]) };
}

/** A cursor that is closed when the reply ends or the service stops, which cancels any scan. */
export function cursorFor(
  reply: FastifyReply,
  { log, filter }: Selection,
  direction: Direction,
  order?: Order,
): Cursor {
  const cursor = reply.request.scopedLogs.cursor(log, filter, direction, order);
  onCancel(reply, (reason) => cursor.close(reason));
  return cursor;
}

/**
 * cursorFor, for a page. After a complete reply nothing is left to cancel, so it skips the cost of aborting a
 * signal.
 */
export function pagingCursorFor(
  reply: FastifyReply,
  { log, filter }: Selection,
  direction: Direction,
  order?: Order,
): Cursor {
  const cursor = reply.request.scopedLogs.cursor(log, filter, direction, order);
  onCancel(reply, (reason) => {
    if (!reply.raw.writableEnded || reply.statusCode !== 200) cursor.close(reason);
    else cursor.finish();
  });
  return cursor;
}
