import type { FastifyRequest } from 'fastify';
import Type from 'typebox';
import { TAG_NAME } from '../../../entry/fields.js';
import { excerpt, invalid } from '../../../entry/status.js';
import { HOST_FIELDS } from '../../../fleet/queries/filters.js';
import type * as Api from '../../../fleet/types.js';
import { HOST_STATES } from '../../../fleet/types.js';
import { SYSTEM_LOG } from '../../../log/store.js';
import type { App, Context } from '../../context.js';
import { Time } from '../../schemas/entry.js';
import { Behind, TextMap } from '../../schemas/fleet.js';
import { log, only, withFilters } from '../../schemas/parameters.js';
import { authorOf, fleetOf, selectionOf } from '../../selection.js';
import { format, jsonOrCsv, sendHostsCsv, wantsCsv } from './csv.js';
import { withBehind } from './requests.js';

const node = Type.String({
  minLength: 1,
  maxLength: 255,
  description: 'The name of a host: 1 to 255 characters.',
});
const every = Type.String({
  description: 'How often the host is expected to report: 1s or more, such as 10m.',
});
const TextOrNull = Type.Union([Type.String(), Type.Null()]);

const EXAMPLE = {
  ...{ node: 'db01', state: 'ok', lastSeen: '2026-03-02T08:10:00.000Z', every: '10m' },
  ...{ machineId: '00F6A1B24C00', entries: 212, openIncidents: 1 },
};

export const Host = Type.Object(
  {
    node: Type.String(),
    state: Type.Enum(HOST_STATES, { description: 'A host with no `every` is unwatched.' }),
    lastSeen: Type.Union([Time, Type.Null()], { description: 'When its last entry or heartbeat arrived.' }),
    every: TextOrNull,
    machineId: TextOrNull,
    entries: Type.Integer(),
    openIncidents: Type.Integer({ description: 'Acknowledged ones included.' }),
    tags: Type.Optional(TextMap),
    behind: Type.Optional(Behind),
  },
  { description: 'A host.', examples: [EXAMPLE] },
);

const Tags = Type.Record(Type.String(), Type.Union([Type.String({ maxLength: 255 }), Type.Null()]), {
  description:
    'Names with their values, each of up to 255 characters. null removes a tag, and those not named stay.',
});

const LISTING = {
  format,
  state: Type.Optional(Type.Enum(HOST_STATES, { description: `One of ${HOST_STATES.join(', ')}.` })),
};

/** Acknowledging is no way to read. */
function shownTo({ scopedLogs }: FastifyRequest, host: Api.Host): Api.Host {
  return scopedLogs.caller.can.includes('read') ? host : { ...host, machineId: null, tags: undefined };
}

function checkTagNames(tags: object): void {
  const bad = Object.keys(tags).find((name) => !TAG_NAME.test(name));
  if (bad !== undefined)
    throw invalid(`${excerpt(bad)} is not a tag's name. Use up to 64 letters, digits, "_", "." or "-".`);
}

const querystring = only({ log });
const params = only({ node });

export function hostsRoutes(app: App, { streams }: Context): void {
  app.post(
    '/heartbeats',
    {
      config: { scopes: ['write'], scopable: true },
      schema: {
        operationId: 'sendHeartbeat',
        summary: 'Say that a host is alive, and when to expect it again',
        querystring: only({ node, every: Type.Optional(every), log }),
        response: { 204: Type.Null({ description: 'Noted.' }) },
      },
    },
    async (request, reply) => {
      const { node, every, log = SYSTEM_LOG } = request.query;
      request.scopedLogs.checkHost(log, node);
      await fleetOf(reply, log).heartbeat(node, every);
      return reply.code(204).send(null);
    },
  );

  app.get(
    '/hosts',
    {
      config: { scopes: ['read'], scopable: true },
      schema: {
        operationId: 'listHosts',
        summary: 'List the hosts that have reported or are expected',
        querystring: withFilters(LISTING, {}, HOST_FIELDS),
        response: {
          200: jsonOrCsv(
            Type.Object({ hosts: Type.Array(Host), behind: Behind }, { description: 'By name.' }),
          ),
        },
      },
    },
    async ({ query }, reply) => {
      const { log, filter } = selectionOf(query, LISTING);
      const fleet = fleetOf(reply, log);
      const hosts = await fleet.hosts({ state: query.state, filter });
      if (wantsCsv(reply.request, query.format)) return sendHostsCsv(streams, reply, hosts, fleet.behind);
      return { hosts, behind: fleet.behind };
    },
  );

  app.get(
    '/hosts/:node',
    {
      config: { scopes: ['read'], scopable: true },
      schema: { operationId: 'getHost', summary: 'One host', params, querystring, response: { 200: Host } },
    },
    async ({ params, query }, reply) => {
      const fleet = fleetOf(reply, query.log);
      return withBehind(fleet, await fleet.host(params.node));
    },
  );

  app.put(
    '/hosts/:node',
    {
      config: { scopes: ['acknowledge'], scopable: true },
      schema: {
        operationId: 'expectHost',
        summary: 'Expect a host, even one that has never reported',
        params,
        querystring,
        body: only({ every }, { description: 'It takes "every".', examples: [{ every: '10m' }] }),
        response: { 200: Host },
      },
    },
    async (request, reply) => {
      const [{ node }, { log = SYSTEM_LOG }] = [request.params, request.query];
      request.scopedLogs.checkHost(log, node);
      const fleet = fleetOf(reply, log);
      return withBehind(
        fleet,
        shownTo(request, await fleet.expect(node, request.body.every, authorOf(request, log))),
      );
    },
  );

  app.patch(
    '/hosts/:node',
    {
      config: { scopes: ['acknowledge'], scopable: true },
      schema: {
        operationId: 'tagHost',
        summary: "Set or remove a host's tags",
        params,
        querystring,
        body: only(
          { tags: Tags },
          { description: 'It takes "tags".', examples: [{ tags: { env: 'prod' } }] },
        ),
        response: { 200: Host },
      },
    },
    async (request, reply) => {
      const [{ node }, { log = SYSTEM_LOG }, { tags }] = [request.params, request.query, request.body];
      request.scopedLogs.checkHost(log, node);
      checkTagNames(tags);
      const fleet = fleetOf(reply, log);
      return withBehind(fleet, shownTo(request, await fleet.tag(node, tags, authorOf(request, log))));
    },
  );

  app.delete(
    '/hosts/:node',
    {
      config: { scopes: ['acknowledge'], scopable: true },
      schema: {
        operationId: 'forgetHost',
        summary: 'Stop expecting a host. Its entries stay',
        params,
        querystring,
        response: {
          204: Type.Null({
            description: 'No longer expected. The header `Change` has what POST /changes/{id}/undo takes.',
          }),
        },
      },
    },
    async (request, reply) => {
      const [{ node }, { log = SYSTEM_LOG }] = [request.params, request.query];
      request.scopedLogs.checkHost(log, node);
      const { change } = await fleetOf(reply, log).forget(node, authorOf(request, log));
      if (change) void reply.header('change', change);
      return reply.code(204).send(null);
    },
  );
}
