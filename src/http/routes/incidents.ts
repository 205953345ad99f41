import Type from 'typebox';
import { LIMITS } from '../../entry/limits.js';
import { SEVERITIES } from '../../entry/severity.js';
import { excerpt, invalid } from '../../entry/status.js';
import { INCIDENT_FIELDS } from '../../fleet/listing.js';
import { INCIDENT_STATES, RESOLUTIONS, type IncidentState } from '../../fleet/types.js';
import { SYSTEM_LOG } from '../../log/store.js';
import { allOf, type Expression } from '../../match/expression.js';
import type { App } from '../context.js';
import { Time } from '../schemas/entry.js';
import { flag, log, only, withFilters } from '../schemas/parameters.js';
import { authorOf, fleetOf, selectionOf, signalFor } from '../selection.js';

const PAGE_SIZE = 100;
const Text = Type.Optional(Type.String());

const EXAMPLE = {
  ...{
    id: '17',
    state: 'open',
    node: 'db01',
    label: 'SC_DISK_ERR2',
    identifier: 'B6267342',
    resource: 'hdisk7',
  },
  ...{
    severity: 'crit',
    summary: 'READ(10) at block 1234567 failed: medium error, unrecovered read error',
    count: 14,
  },
  ...{
    first: '2026-03-02T07:41:09.000Z',
    last: '2026-03-02T08:02:51.000Z',
    lastSequence: 4182,
    silenced: false,
  },
};

const Incident = Type.Object(
  {
    id: Type.String(),
    state: Type.Enum(INCIDENT_STATES),
    node: Text,
    label: Text,
    identifier: Text,
    resource: Text,
    severity: Type.Enum(SEVERITIES, { description: 'The worst among its entries.' }),
    summary: Type.String({
      description: 'The decoded sentence of its latest entry, or else the start of its description.',
    }),
    count: Type.Integer(),
    first: Time,
    last: Time,
    lastSequence: Type.Integer({ description: 'The number of its latest entry.' }),
    silenced: Type.Boolean(),
    note: Text,
    acknowledgedBy: Text,
    acknowledgedAt: Type.Optional(Time),
    resolvedAt: Type.Optional(Time),
    resolution: Type.Optional(Type.Enum(RESOLUTIONS)),
    resolvedBy: Text,
  },
  { description: 'The repeats of one problem.', examples: [EXAMPLE] },
);

const Page = Type.Object(
  {
    incidents: Type.Array(Incident),
    next: Type.Union([Type.String(), Type.Null()], { description: 'The cursor of the next page.' }),
    hasMore: Type.Boolean(),
    total: Type.Integer({ description: 'How many match, on all pages.' }),
    behind: Type.Integer({
      description: 'Entries that have not been looked at yet. Above 0, the list may be incomplete.',
    }),
  },
  { description: 'Worst first, then newest.' },
);

const CONTROLS = {
  state: Type.Optional(
    Type.Union([Type.String(), Type.Array(Type.String())], {
      description: `A comma list of ${INCIDENT_STATES.join(', ')}. The default is open,acknowledged.`,
    }),
  ),
  silenced: flag('Only those that a silence covers, or does not.'),
  limit: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: LIMITS.pageSize,
      description: `From 1 to ${LIMITS.pageSize}. The default is ${PAGE_SIZE}.`,
    }),
  ),
  cursor: Type.Optional(Type.String({ description: 'The `next` of the last page.' })),
};

const Change = only(
  {
    state: Type.Optional(
      Type.Enum(INCIDENT_STATES, { description: `One of ${INCIDENT_STATES.join(', ')}.` }),
    ),
    note: Type.Optional(
      Type.Union([Type.String({ maxLength: LIMITS.noteLength }), Type.Null()], {
        description: `Text of up to ${LIMITS.noteLength} characters, or null to remove it.`,
      }),
    ),
  },
  {
    minProperties: 1,
    description: 'Give "state", "note" or both.',
    examples: [{ state: 'acknowledged', note: 'Disk ordered' }],
  },
);

const params = only({ id: Type.String({ description: 'The id of an incident.' }) });
const querystring = only({ log });

function statesOf(given: string | string[] = 'open,acknowledged'): IncidentState[] {
  return [given]
    .flat()
    .join()
    .split(',')
    .map((name) => {
      const state = INCIDENT_STATES.find((known) => known === name.trim());
      if (state) return state;
      throw invalid(
        `state cannot be ${excerpt(name)}. Use ${INCIDENT_STATES.join(', ')}, or a comma list of them.`,
      );
    });
}

/** A summary is filtered as the description that it stands for. */
function withSummaryRenamed(query: object): object {
  return Object.fromEntries(
    Object.entries(query).map(([name, value]) => [name.replace(/^summary(?=!?~?$)/, 'description'), value]),
  );
}

export function incidentsRoutes(app: App): void {
  app.get(
    '/incidents',
    {
      config: { scopes: ['read'], scopable: true },
      schema: {
        operationId: 'listIncidents',
        summary: 'What is broken now',
        description:
          '`description`, or `summary`, filters on the summary, and `since` and `until` on the last repeat.',
        querystring: withFilters(CONTROLS, {}, INCIDENT_FIELDS),
        response: { 200: Page },
      },
    },
    async (request) => {
      const { state, silenced, limit = PAGE_SIZE, cursor } = request.query;
      const { log, filter } = selectionOf(withSummaryRenamed(request.query), CONTROLS);
      return fleetOf(request, log).incidents({ states: statesOf(state), filter, silenced, limit, cursor });
    },
  );

  app.get(
    '/incidents/:id',
    {
      config: { scopes: ['read'], scopable: true },
      schema: {
        operationId: 'getIncident',
        summary: 'One incident',
        params,
        querystring,
        response: { 200: Incident },
      },
    },
    async (request) => fleetOf(request, request.query.log).incident(request.params.id),
  );

  app.patch(
    '/incidents/:id',
    {
      config: { scopes: ['acknowledge'], scopable: true },
      schema: {
        operationId: 'updateIncident',
        summary: 'Acknowledge, resolve, reopen or annotate an incident',
        description: 'Acknowledging it acknowledges its entries, and opening it again undoes that.',
        params,
        querystring,
        body: Change,
        response: { 200: Incident },
      },
    },
    async (request, reply) => {
      const [{ state, note }, { log = SYSTEM_LOG }] = [request.body, request.query];
      const acknowledge = (entries: Expression | undefined, acknowledged: boolean): Promise<unknown> => {
        const filter = allOf([entries, { op: 'ne', field: 'acknowledged', value: acknowledged }]);
        return request.scopedLogs.edit(
          { log, filter, change: { acknowledged }, incident: request.params.id },
          signalFor(reply),
        );
      };
      const incident = await fleetOf(request, log).update(
        request.params.id,
        { state, note: note === null ? '' : note },
        authorOf(request, log),
        acknowledge,
      );
      if (request.scopedLogs.caller.can.includes('read')) return incident;
      // Acknowledging is no way to read.
      const { node, label, identifier, resource, note: written, ...rest } = incident;
      return { ...rest, summary: '' };
    },
  );
}
