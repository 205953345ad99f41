import Type from 'typebox';
import { SEVERITIES } from '../../../entry/severity.js';
import { INCIDENT_FIELDS } from '../../../fleet/queries/filters.js';
import type { App, Context } from '../../context.js';
import { Time } from '../../schemas/entry.js';
import {
  Behind,
  Change,
  History,
  IfMatch,
  PAGE_SIZE,
  pageOf,
  PAGING,
  SELECTORS,
  Situation,
  SituationReply,
} from '../../schemas/fleet.js';
import { log, only, withFilters } from '../../schemas/parameters.js';
import { authorOf, fleetOf } from '../../selection.js';
import { format, jsonOrCsv, sendCsv, SITUATION_COLUMNS, wantsCsv } from './csv.js';
import { changeIn, incidentSelection, versionsIn, withBehind, withEtag } from './requests.js';

const LISTING = { ...SELECTORS, ...PAGING, format };

const Timeline = Type.Object(
  {
    timeline: Type.Array(
      Type.Object({
        node: Type.String({ description: 'Empty for entries that name no host.' }),
        severity: Type.Enum(SEVERITIES),
        incidents: Type.Integer(),
        unresolved: Type.Integer(),
        first: Time,
        last: Time,
        resolvedAt: Type.Optional(Time),
      }),
    ),
    behind: Type.Optional(Behind),
  },
  { description: 'A row for each host, those with something unresolved first.' },
);

const params = only({
  id: Type.String({ description: 'The id of a situation, or of one that became part of it.' }),
});
const querystring = only({ log });

export function situationsRoutes(app: App, { streams }: Context): void {
  app.get(
    '/situations',
    {
      config: { scopes: ['read'], scopable: true },
      schema: {
        operationId: 'listSituations',
        summary: 'What is broken now, with one line for each probable cause',
        description:
          'A situation matches when one of its incidents does. `state`, `silenced` and `severity` test the situation itself.',
        querystring: withFilters(LISTING, {}, INCIDENT_FIELDS),
        response: {
          200: jsonOrCsv(
            pageOf({ situations: Type.Array(Situation) }, 'Unhandled ones first, then the worst and newest.'),
          ),
        },
      },
    },
    async ({ query }, reply) => {
      const { log, ...selection } = incidentSelection(query, LISTING);
      const fleet = fleetOf(reply, log);
      if (!wantsCsv(reply.request, query.format))
        return fleet.situations({ ...selection, limit: query.limit ?? PAGE_SIZE, cursor: query.cursor });
      return sendCsv(streams, reply, SITUATION_COLUMNS, query, async (paging) => {
        const page = await fleet.situations({ ...selection, ...paging });
        return [page.situations, page];
      });
    },
  );

  app.get(
    '/situations/:id',
    {
      config: { scopes: ['read'], scopable: true },
      schema: {
        operationId: 'getSituation',
        summary: 'One situation',
        params,
        querystring,
        response: { 200: SituationReply },
      },
    },
    async ({ params: { id }, query }, reply) => {
      const fleet = fleetOf(reply, query.log);
      return withEtag(reply, fleet, await fleet.situation(id));
    },
  );

  app.get(
    '/situations/:id/history',
    {
      config: { scopes: ['read'], scopable: true },
      schema: {
        operationId: 'getSituationHistory',
        summary: 'What happened to a situation, and every note that it has had',
        params,
        querystring,
        response: { 200: History },
      },
    },
    async ({ params: { id }, query }, reply) => {
      const fleet = fleetOf(reply, query.log);
      return withBehind(fleet, { history: await fleet.situationHistory(id) });
    },
  );

  app.get(
    '/situations/:id/timeline',
    {
      config: { scopes: ['read'], scopable: true },
      schema: {
        operationId: 'getSituationTimeline',
        summary: 'When a situation began and ended on each of its hosts',
        params,
        querystring: only({ log, limit: PAGING.limit }),
        response: { 200: Timeline },
      },
    },
    async ({ params: { id }, query }, reply) => {
      const fleet = fleetOf(reply, query.log);
      return withBehind(fleet, { timeline: await fleet.timeline(id, query.limit ?? PAGE_SIZE) });
    },
  );

  app.patch(
    '/situations/:id',
    {
      config: { scopes: ['acknowledge'], scopable: true },
      schema: {
        operationId: 'updateSituation',
        summary: 'Acknowledge, resolve, reopen or annotate all the incidents of a situation',
        params,
        querystring,
        headers: IfMatch,
        body: Change,
        response: { 200: SituationReply },
      },
    },
    async (request, reply) => {
      const { params, query, body, headers } = request;
      const fleet = fleetOf(reply, query.log);
      const changed = await fleet.updateSituation(
        params.id,
        changeIn(body),
        authorOf(request, query.log),
        versionsIn(headers['if-match']),
      );
      const situation = withEtag(reply, fleet, changed);
      if (request.scopedLogs.caller.can.includes('read')) return situation;
      // Acknowledging is no way to read.
      const { note, family, cause, ...rest } = situation;
      return { ...rest, title: '', because: '' };
    },
  );
}
