import type { FastifyReply, FastifyRequest } from 'fastify';
import Type from 'typebox';
import { ANONYMOUS } from '../../access/caller.js';
import type { Authenticator } from '../../access/authenticator.js';
import { ABILITIES, type TokenInfo } from '../../access/types.js';
import { formatTime, LATEST_TIME } from '../../entry/rfc3339.js';
import { excerpt, invalid, LogError } from '../../entry/status.js';
import { parseDuration, timeReader } from '../../formats/time/instant.js';
import { UTC } from '../../formats/time/zone.js';
import type { Change } from '../../log/store.js';
import { wordsOf } from '../../match/lists.js';
import { readMatch } from '../../match/parse.js';
import { checkPattern, fits } from '../../match/patterns.js';
import { printExpression } from '../../match/print.js';
import type { App } from '../context.js';
import { hostNamesIn, isKnown, knownHosts, Warnings, warningsFor } from '../host-warnings.js';
import { isLoopback } from '../plugins/rate-limit.js';
import { Time } from '../schemas/entry.js';
import { only } from '../schemas/parameters.js';

const globs = (what: string): Type.TOptional<Type.TUnion<[Type.TString, Type.TArray<Type.TString>]>> =>
  Type.Optional(
    Type.Union([Type.String({ minLength: 1 }), Type.Array(Type.String({ minLength: 1 }), { minItems: 1 })], {
      description: `The ${what} that it is limited to: a glob, or a list of one or more.`,
    }),
  );

const Can = Type.Array(Type.Enum(ABILITIES), {
  minItems: 1,
  description: `A list of one or more of ${ABILITIES.join(', ')}.`,
});

const NewToken = only(
  {
    name: Type.String({
      pattern: '^[A-Za-z0-9][\\w.@-]{0,127}$',
      description: 'Who holds it: up to 128 letters, digits, "_", ".", "@" or "-".',
    }),
    can: Can,
    log: globs('logs'),
    node: globs('hosts'),
    match: Type.Optional(
      Type.Union([Type.String(), Type.Object({}, { additionalProperties: true })], {
        description: 'A match expression that every entry must pass, as text or as a JSON tree.',
      }),
    ),
    expires: Type.Optional(
      Type.String({
        description: 'How long it lasts, such as 90d, or the time at which it ends. By default it does not.',
      }),
    ),
  },
  {
    description: 'It takes "name" and "can".',
    examples: [{ name: 'team-db', can: ['read', 'acknowledge'], node: 'db*', expires: '90d' }],
  },
);

const GRANT = {
  name: Type.String(),
  can: Can,
  log: Type.Optional(Type.Array(Type.String())),
  node: Type.Optional(Type.Array(Type.String())),
  match: Type.Optional(Type.String()),
};

const Token = Type.Object(
  {
    id: Type.String(),
    ...GRANT,
    createdAt: Time,
    createdBy: Type.String(),
    expiresAt: Type.Optional(Time),
    lastUsedAt: Type.Optional(Time),
    token: Type.Optional(Type.String({ description: 'Shown only on creation.' })),
    warnings: Warnings,
  },
  {
    description: 'A named token.',
    examples: [
      {
        id: '9c1f0b7a52e4d863',
        name: 'team-db',
        can: ['read'],
        node: ['db*'],
        createdAt: '2026-03-02T08:00:00.000Z',
        createdBy: 'admin token',
      },
    ],
  },
);

const querystring = only({});
const readTime = timeReader(UTC, Date.now);

function globsOf(given: string | string[] | undefined): string[] | undefined {
  const list =
    given === undefined
      ? undefined
      : [given]
          .flat()
          .flatMap((text) => text.split(','))
          .map((glob) => glob.trim());
  if (list?.includes('')) throw invalid('A list of globs has an empty item. Remove it.');
  for (const value of list ?? []) checkPattern({ op: 'like', value });
  return list;
}

/** The hosts of the logs that a token with these globs could use. */
async function hostsIn(reply: FastifyReply, logs: string[] = ['*']): Promise<Set<string>> {
  const hosts: string[][] = [];
  for (const { name } of await reply.request.scopedLogs.list(false))
    if (logs.some((value) => fits({ op: 'like', value }, name))) hosts.push(await knownHosts(reply, name));
  return new Set(hosts.flat());
}

/** Reads "db01 web01" as two hosts, unless a host has that whole name. While it could be either, both are kept. */
function splitAtBlanks(glob: string, known: Set<string>): string[] {
  const isKnownGlob = (value: string): boolean => isKnown({ value, isGlob: true }, known);
  const words = wordsOf('node', glob);
  if (words.length === 0 || isKnownGlob(glob)) return [glob];
  return words.some(isKnownGlob) ? words : [glob, ...words];
}

function expiryOf(expires: string | undefined): string | undefined {
  if (expires === undefined) return undefined;
  const lasts = parseDuration(expires);
  const at = lasts === undefined ? readTime(expires) : Date.now() + lasts;
  if (at > Date.now() && at <= LATEST_TIME) return formatTime(at);
  throw invalid(
    `expires cannot be ${excerpt(expires)}. Give a time to last, such as 90d, or a date that is still to come.`,
  );
}

function recording({ scopedLogs }: FastifyRequest, label: string): (token: TokenInfo) => Promise<Change[]> {
  return ({ id, name, can, log, node, match, expiresAt }) =>
    scopedLogs.record(label, {
      id,
      name,
      can: can.join(),
      log: log?.join(),
      node: node?.join(),
      match,
      expiresAt,
    });
}

/** Without this check, anyone could create the first token of an open service, and so lock the operator out. */
function checkMayCreateFirst({ socket, headers }: FastifyRequest): void {
  if (
    isLoopback(socket.remoteAddress ?? '') &&
    (headers['x-forwarded-for'] ?? headers['x-real-ip'] ?? headers.forwarded) === undefined
  )
    return;
  throw new LogError(
    'EACCES',
    "The first token can be made only on the service's own machine, or with ERRLOGD_ADMIN_TOKEN.",
  );
}

export function tokensRoutes(app: App, authenticator: Authenticator): void {
  const config = { scopes: ['admin'] } as const;

  app.post(
    '/tokens',
    {
      config,
      schema: {
        operationId: 'createToken',
        summary: 'Make a named token',
        querystring,
        body: NewToken,
        response: { 201: Token },
      },
    },
    async (request, reply) => {
      if (request.scopedLogs.caller === ANONYMOUS) checkMayCreateFirst(request);
      const { name, can, log, node, match, expires } = request.body;
      const logs = globsOf(log)?.flatMap((glob) => glob.split(/\s+/));
      const [globs, filter] = [globsOf(node), match === undefined ? undefined : readMatch(match, readTime)];
      const known = globs || hostNamesIn(filter).length > 0 ? await hostsIn(reply, logs) : new Set<string>();
      const nodes = globs?.flatMap((glob) => splitAtBlanks(glob, known));
      const named = (nodes ?? []).map((value) => ({ value, isGlob: true }));
      const warnings = warningsFor([...named, ...hostNamesIn(filter)], known);
      const grant = {
        name,
        can: [...new Set(can)],
        log: logs,
        node: nodes,
        match: filter && printExpression(filter),
      };
      const asked = { ...grant, expiresAt: expiryOf(expires), createdBy: request.scopedLogs.caller.name };
      const token = await authenticator.named.create(asked, recording(request, 'TOKEN_CREATED'));
      return reply
        .code(201)
        .header('cache-control', 'no-store')
        .send({ ...token, warnings });
    },
  );

  app.get(
    '/tokens',
    {
      config,
      schema: {
        operationId: 'listTokens',
        summary: 'List the named tokens',
        querystring,
        response: {
          200: Type.Object(
            { tokens: Type.Array(Token) },
            { description: 'Oldest first, expired ones included.' },
          ),
        },
      },
    },
    async () => ({ tokens: await authenticator.named.list() }),
  );

  app.delete(
    '/tokens/:id',
    {
      config,
      schema: {
        operationId: 'revokeToken',
        summary: 'Revoke a token, and end its streams',
        params: only({ id: Type.String({ description: 'The id of a token.' }) }),
        querystring,
        response: { 204: Type.Null({ description: 'Revoked.' }) },
      },
    },
    async (request, reply) => {
      await authenticator.named.revoke(request.params.id, recording(request, 'TOKEN_REVOKED'));
      return reply.code(204).send(null);
    },
  );

  app.get(
    '/whoami',
    {
      config: { scopes: [], scopable: true },
      schema: {
        operationId: 'whoAmI',
        summary: 'Who the caller is, and what it may do',
        querystring,
        response: {
          200: Type.Object(GRANT, {
            description: 'The caller.',
            examples: [{ name: 'team-db', can: ['read'], node: ['db*'] }],
          }),
        },
      },
    },
    ({
      scopedLogs: {
        caller: { name, can, log, node, match },
      },
    }) => ({ name, can, log, node, match }),
  );
}
