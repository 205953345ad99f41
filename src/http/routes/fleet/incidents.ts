import Type from 'typebox';
import { invalid } from '../../../entry/status.js';
import { INCIDENT_FIELDS } from '../../../fleet/queries/filters.js';
import type { App, Context } from '../../context.js';
import {
  Change,
  EXTRAS,
  History,
  IfMatch,
  Incident,
  IncidentReply,
  PAGE_SIZE,
  pageOf,
  PAGING,
  SELECTORS,
} from '../../schemas/fleet.js';
import { flag, log, only, withFilters } from '../../schemas/parameters.js';
import { authorOf, fleetOf } from '../../selection.js';
import { format, jsonOrCsv, sendCsv, INCIDENT_COLUMNS, wantsCsv } from './csv.js';
import { changeIn, incidentSelection, versionsIn, withBehind, withEtag } from './requests.js';

export const INCIDENT_SELECTORS = {
  ...SELECTORS,
  situation: Type.Optional(Type.String({ description: 'The id of a situation: only its incidents.' })),
};

const LISTING = { ...INCIDENT_SELECTORS, ...PAGING, format };
const BULK = {
  ...INCIDENT_SELECTORS,
  all: flag('Needed to change every incident, when there is no filter.'),
  dryRun: flag('Only count the matches.'),
};

const BulkResult = Type.Object(
  {
    matched: Type.Integer(),
    changed: Type.Integer({ description: 'Those that were not in that state already.' }),
    ...EXTRAS,
  },
  { description: 'What was done.', examples: [{ matched: 12, changed: 11, change: '731' }] },
);

const params = only({ id: Type.String({ description: 'The id of an incident.' }) });
const querystring = only({ log });

export function incidentsRoutes(app: App, { streams }: Context): void {
  app.get(
    '/incidents',
    {
      config: { scopes: ['read'], scopable: true },
      schema: {
        operationId: 'listIncidents',
        summary: 'What is broken now',
        description:
          "`description`, or `summary`, filters on the summary, `since` and `until` on the last repeat, and `machineId` and `tag.NAME` on the incident's host.",
        querystring: withFilters(LISTING, {}, INCIDENT_FIELDS),
        response: {
          200: jsonOrCsv(pageOf({ incidents: Type.Array(Incident) }, 'Worst first, then newest.')),
        },
      },
    },
    async ({ query }, reply) => {
      const { log, ...selection } = incidentSelection(query, LISTING);
      const fleet = fleetOf(reply, log);
      if (!wantsCsv(reply.request, query.format))
        return fleet.incidents({ ...selection, limit: query.limit ?? PAGE_SIZE, cursor: query.cursor });
      return sendCsv(streams, reply, INCIDENT_COLUMNS, query, async (paging) => {
        const page = await fleet.incidents({ ...selection, ...paging });
        return [page.incidents, page];
      });
    },
  );

  app.patch(
    '/incidents',
    {
      // Without `read`, the count of matches would be a way to read.
      config: { scopes: ['acknowledge', 'read'], scopable: true },
      schema: {
        operationId: 'updateIncidents',
        summary: 'Acknowledge, resolve, reopen or annotate all the incidents that match',
        querystring: withFilters(BULK, {}, INCIDENT_FIELDS),
        body: Change,
        response: { 200: BulkResult },
      },
    },
    async (request, reply) => {
      const { all = false, dryRun = false, state, silenced } = request.query;
      const { log, ...selection } = incidentSelection(request.query, BULK);
      if (
        !all &&
        !dryRun &&
        (selection.filter ?? selection.ids ?? selection.situation ?? state ?? silenced) === undefined
      )
        throw invalid('This would change every unresolved incident. Give a filter, or all=true.');
      const fleet = fleetOf(reply, log);
      return withBehind(
        fleet,
        await fleet.updateAll(selection, changeIn(request.body), authorOf(request, log), dryRun),
      );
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
        response: { 200: IncidentReply },
      },
    },
    async ({ params: { id }, query }, reply) => {
      const fleet = fleetOf(reply, query.log);
      return withEtag(reply, fleet, await fleet.incident(id));
    },
  );

  app.get(
    '/incidents/:id/history',
    {
      config: { scopes: ['read'], scopable: true },
      schema: {
        operationId: 'getIncidentHistory',
        summary: 'What happened to an incident, and every note that it has had',
        params,
        querystring,
        response: { 200: History },
      },
    },
    async ({ params: { id }, query }, reply) => {
      const fleet = fleetOf(reply, query.log);
      return withBehind(fleet, { history: await fleet.incidentHistory(id) });
    },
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
        headers: IfMatch,
        body: Change,
        response: { 200: IncidentReply },
      },
    },
    async (request, reply) => {
      const { params, query, body, headers } = request;
      const fleet = fleetOf(reply, query.log);
      const changed = await fleet.update(
        params.id,
        changeIn(body),
        authorOf(request, query.log),
        versionsIn(headers['if-match']),
      );
      const incident = withEtag(reply, fleet, changed);
      if (request.scopedLogs.caller.can.includes('read')) return incident;
      // Acknowledging is no way to read.
      const { node, label, identifier, resource, note, by, family, rules, ...rest } = incident;
      return { ...rest, summary: '' };
    },
  );

  app.post(
    '/changes/:id/undo',
    {
      config: { scopes: ['acknowledge'], scopable: true },
      schema: {
        operationId: 'undoChange',
        summary: 'Take back a change to incidents, a situation or an expected host',
        description:
          'It restores what was there, with its names and times. If somebody has changed the same incidents since, the reply is 412.',
        params: only({
          id: Type.String({ description: 'The `change` of the reply to the request that made it.' }),
        }),
        querystring,
        response: { 204: Type.Null({ description: 'Undone.' }) },
      },
    },
    async (request, reply) => {
      const { log } = request.query;
      await fleetOf(reply, log).undo(request.params.id, authorOf(request, log));
      return reply.code(204).send(null);
    },
  );
}
