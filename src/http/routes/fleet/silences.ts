import Type from 'typebox';
import { LIMITS } from '../../../entry/limits.js';
import { LATEST_TIME } from '../../../entry/rfc3339.js';
import { excerpt, invalid } from '../../../entry/status.js';
import { parseDuration, parseRfc3339 } from '../../../formats/time/instant.js';
import { parseZone, UTC } from '../../../formats/time/zone.js';
import { conjunctsOf, type Expression } from '../../../match/expression.js';
import type { App } from '../../context.js';
import { hostWarnings, Warnings } from '../../host-warnings.js';
import { Time } from '../../schemas/entry.js';
import { Behind } from '../../schemas/fleet.js';
import { log, only, withFilters } from '../../schemas/parameters.js';
import { authorOf, fleetOf, selectionOf } from '../../selection.js';

const WINDOW = {
  for: Type.Optional(Type.String({ description: 'How long it lasts, such as 2h.' })),
  endsAt: Type.Optional(Type.String({ description: 'When it ends, as RFC 3339. Give this or "for".' })),
  startsAt: Type.Optional(Type.String({ description: 'When it starts, as RFC 3339. The default is now.' })),
  comment: Type.Optional(
    Type.String({ maxLength: LIMITS.noteLength, description: `Why: up to ${LIMITS.noteLength} characters.` }),
  ),
};

const NewSilence = withFilters(WINDOW, {
  description: 'It takes filters as keys, and "for" or "endsAt". With no filter it covers the whole log.',
  examples: [{ node: 'db01', for: '2h', comment: 'Firmware update' }],
});

const Silence = Type.Object(
  {
    id: Type.String(),
    match: Type.String({
      description: 'Its filters, as one match expression. Empty when it covers the whole log.',
    }),
    state: Type.Enum(['pending', 'active']),
    startsAt: Time,
    endsAt: Time,
    comment: Type.Optional(Type.String()),
    createdBy: Type.String(),
    warnings: Warnings,
    problem: Type.Optional(Type.String({ description: 'Set if its filter has proved too costly to test.' })),
  },
  {
    description: 'A time during which nobody is told of what matches.',
    examples: [
      {
        ...{ id: '5be0c7a1d2934f68', match: 'node = "db01"', state: 'active', createdBy: 'ops' },
        ...{
          startsAt: '2026-03-02T08:00:00.000Z',
          endsAt: '2026-03-02T10:00:00.000Z',
          comment: 'Firmware update',
        },
      },
    ],
  },
);

const querystring = only({ log });
const NAMES = ['node', 'label', 'resource'];

function windowOf(body: Type.Static<typeof NewSilence>): { startsAt: number; endsAt: number } {
  const zone = body.tz === undefined ? UTC : parseZone(body.tz);
  function timeOf(name: string, text: string): number {
    const time = parseRfc3339(text, zone);
    if (time === undefined)
      throw invalid(`${name} cannot be ${excerpt(text)}. Give a time such as 2026-03-01T14:30:00Z.`);
    return time;
  }
  if ((body.for === undefined) === (body.endsAt === undefined))
    throw invalid('A silence needs an end. Give either "for", such as 2h, or "endsAt".');
  const now = Date.now();
  const startsAt = body.startsAt === undefined ? now : timeOf('startsAt', body.startsAt);
  const endsAt =
    body.endsAt === undefined
      ? startsAt + (parseDuration(body.for ?? '') ?? NaN)
      : timeOf('endsAt', body.endsAt);
  if (!(endsAt <= LATEST_TIME))
    throw invalid(`for cannot be ${excerpt(body.for ?? '')}. Give a time to last, such as 30m, 2h or 7d.`);
  if (endsAt <= Math.max(startsAt, now))
    throw invalid(
      'The silence would be over before it starts. Give it an end that is still to come, and later than its start.',
    );
  return { startsAt, endsAt };
}

/** A silence or a rule that covers nothing would be noticed only when someone is woken. */
export function checkCoversSome(filter: Expression | undefined, what: 'silence' | 'rule'): void {
  for (const term of conjunctsOf(filter)) {
    if (term.op !== 'eq' && term.op !== 'in') continue;
    const values = [term.value].flat().map(String);
    if (values.length === 0)
      throw invalid(`The list for ${term.field} is empty, so the ${what} would cover nothing.`);
    const glob = NAMES.includes(term.field) && values.find((value) => value.includes('*'));
    if (glob) throw invalid(`${excerpt(glob)} would be taken literally. For a glob, write "${term.field}~".`);
  }
}

export function silencesRoutes(app: App): void {
  app.post(
    '/silences',
    {
      config: { scopes: ['acknowledge'], scopable: true },
      schema: {
        operationId: 'addSilence',
        summary: 'Tell nobody of some entries and incidents for a time',
        querystring,
        body: NewSilence,
        response: { 201: Silence },
      },
    },
    async (request, reply) => {
      const { body, query } = request;
      const { log, filter } = selectionOf({ ...query, ...body }, WINDOW);
      checkCoversSome(filter, 'silence');
      const author = authorOf(request, log);
      const silence = { filter, ...windowOf(body), comment: body.comment };
      const warnings = await hostWarnings(reply, log, filter);
      return reply.code(201).send({ ...(await fleetOf(reply, log).addSilence(silence, author)), warnings });
    },
  );

  app.get(
    '/silences',
    {
      config: { scopes: ['read'], scopable: true },
      schema: {
        operationId: 'listSilences',
        summary: 'List the silences that have not ended',
        querystring,
        response: {
          200: Type.Object(
            { silences: Type.Array(Silence), behind: Behind },
            { description: 'The first to end comes first.' },
          ),
        },
      },
    },
    async ({ query }, reply) => {
      const fleet = fleetOf(reply, query.log);
      return { silences: await fleet.silences(), behind: fleet.behind };
    },
  );

  app.delete(
    '/silences/:id',
    {
      config: { scopes: ['acknowledge'], scopable: true },
      schema: {
        operationId: 'removeSilence',
        summary: 'End a silence now',
        params: only({ id: Type.String({ description: 'The id of a silence.' }) }),
        querystring,
        response: { 204: Type.Null({ description: 'Ended.' }) },
      },
    },
    async (request, reply) => {
      const { log } = request.query;
      await fleetOf(reply, log).endSilence(request.params.id, authorOf(request, log));
      return reply.code(204).send(null);
    },
  );
}
