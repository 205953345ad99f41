import Type from 'typebox';
import { LIMITS } from '../../../entry/limits.js';
import { SEVERITIES } from '../../../entry/severity.js';
import { invalid, LogError } from '../../../entry/status.js';
import type { RuleRequest } from '../../../fleet/actions/rules.js';
import { checkRuleSet } from '../../../fleet/rules/check.js';
import { timeReader } from '../../../formats/time/instant.js';
import { UTC } from '../../../formats/time/zone.js';
import type { App } from '../../context.js';
import { hostWarnings, Warnings } from '../../host-warnings.js';
import { Time } from '../../schemas/entry.js';
import { Behind } from '../../schemas/fleet.js';
import { flag, log, only, withFilters } from '../../schemas/parameters.js';
import { authorOf, fleetOf, selectionOf } from '../../selection.js';
import { withBehind } from './requests.js';
import { checkCoversSome } from './silences.js';

const RuleSet = Type.Object({
  severity: Type.Optional(Type.Enum(SEVERITIES, { description: "The incident's severity." })),
  incident: Type.Optional(
    Type.Boolean({ description: 'False: the entries are routine, and open no incident.' }),
  ),
  by: Type.Optional(Type.Array(Type.String(), { description: 'More fields that tell incidents apart.' })),
  endsWith: Type.Optional(Type.String({ description: 'A match expression for the entry that ends it.' })),
  idle: Type.Optional(Type.String({ description: 'It ends after this long without a repeat, or `never`.' })),
  family: Type.Optional(Type.String({ description: 'For situations, such as storage-path.' })),
});

/** fleet/rules/check.ts checks `set`, so that each refusal can name its key. */
const OWN_KEYS = {
  set: Type.Optional(
    Type.Unknown({
      description: `What to set: an object with any of ${Object.keys(RuleSet.properties).join(', ')}.`,
    }),
  ),
  comment: Type.Optional(
    Type.String({ maxLength: LIMITS.noteLength, description: `Why: up to ${LIMITS.noteLength} characters.` }),
  ),
  dryRun: flag('Change nothing, and only say what it would do.'),
};

const EXAMPLE = {
  label: 'CORE_DUMP',
  'decoded.program': 'kuxagent',
  set: { incident: false },
  comment: 'Known',
};
const NewRule = withFilters(OWN_KEYS, {
  description: 'It takes filters as keys, and "set".',
  examples: [EXAMPLE],
});

const RULE = {
  id: Type.String(),
  match: Type.String({
    description: 'Its filters, as one match expression. Empty when it matches every entry.',
  }),
  set: RuleSet,
  comment: Type.Optional(Type.String({ description: 'For a built-in rule, what the error means.' })),
  builtIn: Type.Boolean(),
  createdBy: Type.Optional(Type.String()),
  createdAt: Type.Optional(Time),
  problem: Type.Optional(Type.String({ description: 'Set if its filter has proved too costly to test.' })),
};
const Rule = Type.Object(RULE, {
  description: 'What the incidents of some entries are like.',
  examples: [
    { id: '5be0c7a1d2934f68', match: 'label = "CORE_DUMP"', set: { incident: false }, builtIn: false },
  ],
});

const EFFECT = {
  matches: Type.Integer({
    description: 'The unresolved incidents with an entry that a changed rule matches.',
  }),
  ends: Type.Integer({
    description: 'Those of them that end, since all their entries are routine from then on.',
  }),
  behind: Type.Optional(Behind),
  warnings: Warnings,
};

const querystring = only({ log, dryRun: OWN_KEYS.dryRun });
const config = { scopes: ['admin' as const] };

/** It passes over the keys that only a listed rule has, so that a listing can be sent back. */
function ruleIn(body: object): RuleRequest {
  const { id, builtIn, createdBy, createdAt, problem, ...given } = body as Record<string, unknown>;
  if ('log' in given) throw invalid('Name the log in the URL, as in /rules?log=NAME.');
  const { filter } = selectionOf(given, OWN_KEYS);
  checkCoversSome(filter, 'rule');
  const comment = typeof given.comment === 'string' && given.comment !== '' ? given.comment : null;
  return { filter: filter ?? null, ...checkRuleSet(given.set, timeReader(UTC, Date.now)), comment };
}

function rulesIn(list: object[]): RuleRequest[] {
  return list.flatMap((body, index) => {
    try {
      return 'builtIn' in body && body.builtIn === true ? [] : ruleIn(body);
    } catch (error) {
      throw error instanceof LogError ? invalid(`Rule ${index + 1}: ${error.message}`) : error;
    }
  });
}

export function rulesRoutes(app: App): void {
  app.get(
    '/rules',
    {
      config,
      schema: {
        operationId: 'listRules',
        summary: "List one's own rules and the built-in ones",
        querystring: only({ log, builtIn: flag("Only the built-in rules, or only one's own.") }),
        response: {
          200: Type.Object(
            { rules: Type.Array(Rule), behind: Type.Optional(Behind) },
            { description: "One's own, oldest first, and then the built-in ones." },
          ),
        },
      },
    },
    async ({ query }, reply) => {
      const fleet = fleetOf(reply, query.log);
      return withBehind(fleet, {
        rules: (await fleet.rules()).filter(({ builtIn }) => builtIn === (query.builtIn ?? builtIn)),
      });
    },
  );

  app.post(
    '/rules',
    {
      config,
      schema: {
        operationId: 'addRule',
        summary: 'Say what the incidents of some entries are like',
        description: 'It reaches the unresolved incidents too, and pages nobody for them.',
        querystring,
        body: NewRule,
        response: {
          200: Type.Object({ ...RULE, ...EFFECT }, { description: 'With dryRun: the rule as it would be.' }),
          201: Type.Object({ ...RULE, ...EFFECT }, { description: 'The rule, and what it does.' }),
        },
      },
    },
    async (request, reply) => {
      const { query, body } = request;
      const [fleet, dryRun] = [fleetOf(reply, query.log), query.dryRun === true || body.dryRun === true];
      const asked = ruleIn(body);
      const warnings = await hostWarnings(reply, query.log, asked.filter ?? undefined);
      const rule = await fleet.addRule(asked, authorOf(request, query.log), dryRun);
      return reply.code(dryRun ? 200 : 201).send(withBehind(fleet, { ...rule, warnings }));
    },
  );

  app.put(
    '/rules',
    {
      config,
      schema: {
        operationId: 'replaceRules',
        summary: "Replace all of one's own rules",
        description: 'Later ones win. It takes what GET /rules gives, and passes over the built-in rules.',
        querystring,
        body: Type.Union([Type.Object({ rules: Type.Array(NewRule) }), Type.Array(NewRule)], {
          description: 'Send {"rules": […]}, or only the list.',
          examples: [{ rules: [EXAMPLE] }],
        }),
        response: {
          200: Type.Object(
            { rules: Type.Array(Rule), ...EFFECT },
            { description: "One's own rules, and what the change does." },
          ),
        },
      },
    },
    async (request, reply) => {
      const { query, body } = request;
      const fleet = fleetOf(reply, query.log);
      const rules = rulesIn(Array.isArray(body) ? body : body.rules);
      const dryRun = query.dryRun === true || ('dryRun' in body && body.dryRun === true);
      const warnings = await hostWarnings(
        reply,
        query.log,
        ...rules.map(({ filter }) => filter ?? undefined),
      );
      const replaced = await fleet.replaceRules(rules, authorOf(request, query.log), dryRun);
      return withBehind(fleet, { ...replaced, warnings });
    },
  );

  app.delete(
    '/rules/:id',
    {
      config,
      schema: {
        operationId: 'removeRule',
        summary: 'Remove a rule',
        description: 'The incidents that it ended are open again, unless they have fallen idle.',
        params: only({ id: Type.String({ description: 'The id of a rule.' }) }),
        querystring: only({ log }),
        response: { 204: Type.Null({ description: 'Removed.' }) },
      },
    },
    async (request, reply) => {
      const { log } = request.query;
      await fleetOf(reply, log).removeRule(request.params.id, authorOf(request, log));
      return reply.code(204).send(null);
    },
  );
}
