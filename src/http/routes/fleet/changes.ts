import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import type { LogFleet } from '../../../fleet/log-fleet.js';
import type { ChangePage } from '../../../fleet/queries/changes.js';
import { checkFields, INCIDENT_FIELDS } from '../../../fleet/queries/filters.js';
import type { Selection } from '../../../fleet/queries/incidents.js';
import { INCIDENT_STATES } from '../../../fleet/types.js';
import { signalFor } from '../../cancellation.js';
import type { App, Context } from '../../context.js';
import {
  accessToken,
  answerResumption,
  eventStream,
  namedEvent,
  readyEvent,
  Resumption,
  sendEvents,
} from '../../event-stream.js';
import { EXAMPLE_INCIDENT } from '../../schemas/fleet.js';
import { sequenceNumber, withFilters } from '../../schemas/parameters.js';
import { fleetOf } from '../../selection.js';
import type { ResponseStream } from '../../streams.js';
import { INCIDENT_SELECTORS } from './incidents.js';
import { incidentSelection } from './requests.js';

/** Changes that are read and sent at a time. */
const PAGE = 200;
/** How soon another instance's changes are found. */
const POLL_MS = 500;

const CONTROLS = {
  ...INCIDENT_SELECTORS,
  after: Type.Optional(sequenceNumber('The id of a change: start after it. 0 replays all that are kept.')),
  access_token: accessToken,
};

function framesOf({ changes, position, gap, resetFrom }: ChangePage): string {
  if (gap) return namedEvent('gap', position, gap);
  if (resetFrom !== undefined) return namedEvent('reset', position, { from: resetFrom, position });
  return changes
    .map((change) => namedEvent('incident' in change ? 'incident' : 'situation', change.number, change))
    .join('');
}

async function follow(
  stream: ResponseStream,
  fleet: LogFleet,
  selection: Selection,
  from: number,
  signal: AbortSignal,
): Promise<void> {
  for (let position = from; ;) {
    const page = await fleet.readChanges(position, PAGE, selection);
    await stream.write(framesOf(page));
    position = page.position;
    if (page.isLast) await fleet.waitForChange(signal, POLL_MS);
    signal.throwIfAborted();
  }
}

export function changesRoutes(app: App, { streams }: Context): void {
  async function subscribe(
    reply: FastifyReply,
    log: string,
    selection: Selection,
    after: number | undefined,
  ): Promise<void> {
    const fleet = fleetOf(reply, log);
    const last = await fleet.lastChange();
    const from = after ?? last;
    const opening = readyEvent(Math.min(from, last), fleet.behind > 0 ? { behind: fleet.behind } : {});
    await sendEvents(streams, reply, opening, (stream) =>
      follow(stream, fleet, selection, from, signalFor(reply)),
    );
  }

  app.get(
    '/incidents/events',
    {
      config: { scopes: ['read'], scopable: true, tokenInQuery: true },
      schema: {
        operationId: 'followChanges',
        summary: 'Follow what happens to incidents and situations, as server-sent events',
        description:
          'The events `incident` and `situation` carry `at`, `by`, `action` and the whole object. `ready`, `gap` and `reset` are as on /events. Without `state`, every state passes.',
        querystring: withFilters(CONTROLS, {}, INCIDENT_FIELDS),
        headers: Resumption,
        response: {
          200: eventStream(
            namedEvent('incident', 8, {
              number: 8,
              at: EXAMPLE_INCIDENT.last,
              by: 'errlogd',
              action: 'opened',
              incident: EXAMPLE_INCIDENT,
            }),
          ),
        },
      },
    },
    async ({ query, headers }, reply) => {
      const { log, ...selection } = incidentSelection(query, CONTROLS, INCIDENT_STATES.join());
      checkFields(selection.filter, INCIDENT_FIELDS, 'Incidents');
      await answerResumption(reply, headers, (resumeAfter) =>
        subscribe(reply, log, selection, resumeAfter ?? query.after),
      );
    },
  );
}
