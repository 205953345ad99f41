import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import { HOST_STATES } from '../../fleet/types.js';
import { SYSTEM_LOG } from '../../log/store.js';
import type { App } from '../context.js';
import { Time } from '../schemas/entry.js';
import { log, only } from '../schemas/parameters.js';
import { authorOf, fleetOf } from '../selection.js';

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

const Host = Type.Object(
  {
    node: Type.String(),
    state: Type.Enum(HOST_STATES, { description: 'A host with no `every` is unwatched.' }),
    lastSeen: Type.Union([Time, Type.Null()], { description: 'When its last entry or heartbeat arrived.' }),
    every: TextOrNull,
    machineId: TextOrNull,
    entries: Type.Integer(),
    openIncidents: Type.Integer({ description: 'Acknowledged ones included.' }),
  },
  { description: 'A host.', examples: [EXAMPLE] },
);

/** The list is the same array until a host changes, and thousands of them take long to print. */
const printed = new WeakMap<object, Buffer>();

function sendPrinted(reply: FastifyReply, body: Buffer): FastifyReply {
  return reply.type('application/json; charset=utf-8').send(body);
}

const querystring = only({ log });
const params = only({ node });

export function hostsRoutes(app: App): void {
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
      await fleetOf(request, log).heartbeat(node, every);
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
        querystring: only({
          state: Type.Optional(Type.Enum(HOST_STATES, { description: `One of ${HOST_STATES.join(', ')}.` })),
          log,
        }),
        response: { 200: Type.Object({ hosts: Type.Array(Host) }, { description: 'By name.' }) },
      },
    },
    async (request, reply) => {
      const { state, log } = request.query;
      const all = await fleetOf(request, log).hosts();
      const hosts = state ? all.filter((host) => host.state === state) : all;
      const body = printed.get(hosts) ?? Buffer.from(`${JSON.stringify({ hosts })}\n`);
      printed.set(hosts, body);
      return sendPrinted(reply, body);
    },
  );

  app.get(
    '/hosts/:node',
    {
      config: { scopes: ['read'], scopable: true },
      schema: { operationId: 'getHost', summary: 'One host', params, querystring, response: { 200: Host } },
    },
    async (request) => fleetOf(request, request.query.log).host(request.params.node),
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
    async (request) => {
      const [{ node }, { log = SYSTEM_LOG }] = [request.params, request.query];
      request.scopedLogs.checkHost(log, node);
      const host = await fleetOf(request, log).expect(node, request.body.every, authorOf(request, log));
      return request.scopedLogs.caller.can.includes('read') ? host : { ...host, machineId: null };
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
        response: { 204: Type.Null({ description: 'No longer expected.' }) },
      },
    },
    async (request, reply) => {
      const [{ node }, { log = SYSTEM_LOG }] = [request.params, request.query];
      request.scopedLogs.checkHost(log, node);
      await fleetOf(request, log).forget(node, authorOf(request, log));
      return reply.code(204).send(null);
    },
  );
}
