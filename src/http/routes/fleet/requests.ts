import type { FastifyReply } from 'fastify';
import { excerpt, invalid } from '../../../entry/status.js';
import type { LogFleet } from '../../../fleet/log-fleet.js';
import type { Selection } from '../../../fleet/queries/incidents.js';
import { INCIDENT_STATES, type IncidentChange, type IncidentState } from '../../../fleet/types.js';
import { selectionOf } from '../../selection.js';

/** How the routes of incidents and situations read a request, and word a reply. */

type List = string | string[] | undefined;

function itemsOf(given: NonNullable<List>): string[] {
  return [given]
    .flat()
    .join()
    .split(',')
    .map((item) => item.trim());
}

function statesOf(given: NonNullable<List>): IncidentState[] {
  return itemsOf(given).map((name) => {
    const state = INCIDENT_STATES.find((known) => known === name);
    if (state) return state;
    throw invalid(
      `state cannot be ${excerpt(name)}. Use ${INCIDENT_STATES.join(', ')}, or a comma list of them.`,
    );
  });
}

type Parameters = Pick<Selection, 'silenced' | 'situation' | 'order'> & { state?: List; id?: List };

/** `controls` is the route's schema for the parameters that are not filters. */
export function incidentSelection(
  query: Parameters,
  controls: object,
  defaultStates = 'open,acknowledged',
): Selection & { log: string } {
  const { state = defaultStates, id, silenced, situation, order } = query;
  // A summary is filtered as the description that it stands for.
  const renamed = Object.entries(query).map(
    ([name, value]) => [name.replace(/^summary(?=!?~?$)/, 'description'), value] as const,
  );
  const ids = id === undefined ? undefined : itemsOf(id);
  return {
    ...selectionOf(Object.fromEntries(renamed), controls),
    states: statesOf(state),
    ids,
    silenced,
    situation,
    order,
  };
}

export function changeIn({ state, note }: { state?: IncidentState; note?: string | null }): IncidentChange {
  return { state, note: note === null ? '' : note };
}

/** The versions that an If-Match header allows. Undefined allows any. */
export function versionsIn(header: string | undefined): number[] | undefined {
  if (header === undefined || header.trim() === '*') return undefined;
  // A proxy that compresses replies marks their ETags as weak.
  return itemsOf(header).map((tag) => Number(/^(?:W\/)?"?(\d+)"?$/.exec(tag)?.[1]));
}

/** A reply that is one thing says `behind` only when it is above 0. */
export function withBehind<Body extends object>(fleet: LogFleet, body: Body): Body & { behind?: number } {
  return fleet.behind > 0 ? { ...body, behind: fleet.behind } : body;
}

export function withEtag<Body extends { version?: number }>(
  reply: FastifyReply,
  fleet: LogFleet,
  body: Body,
): Body {
  void reply.header('etag', `"${body.version ?? 0}"`);
  return withBehind(fleet, body);
}
