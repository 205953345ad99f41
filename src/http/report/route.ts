import Negotiator from 'negotiator';
import Type from 'typebox';
import { linkInto } from '../../alerts/messages/links.js';
import { requireSeverity, SEVERITIES } from '../../entry/severity.js';
import { excerpt, invalid } from '../../entry/status.js';
import { checkFields, HOST_FIELDS } from '../../fleet/queries/filters.js';
import { timeReader } from '../../formats/time/instant.js';
import { parseZone, UTC } from '../../formats/time/zone.js';
import { signalFor } from '../cancellation.js';
import type { App, Context } from '../context.js';
import { Host } from '../routes/fleet/hosts.js';
import { Time } from '../schemas/entry.js';
import { Behind, Situation } from '../schemas/fleet.js';
import { withFilters } from '../schemas/parameters.js';
import { fleetOf, selectionOf } from '../selection.js';
import { buildReport } from './build.js';
import { asHtml, asText } from './layouts.js';
import { outlineOf } from './outline.js';

const MEDIA_TYPES = { json: 'application/json', text: 'text/plain', html: 'text/html' };
const FORMATS = ['json', 'text', 'html'] as const;
const LIMIT = { usual: 50, most: 1000 };

const CONTROLS = {
  since: Type.Optional(
    Type.String({ description: 'The start of the period: RFC 3339, a date, or an age. The default is 24h.' }),
  ),
  severity: Type.Optional(
    Type.String({
      description: `Only situations and errors of this severity or worse: ${SEVERITIES.join(', ')}.`,
    }),
  ),
  limit: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: LIMIT.most,
      description: `The most items in each list, from 1 to ${LIMIT.most}. The default is ${LIMIT.usual}.`,
    }),
  ),
  format: Type.Optional(
    Type.Enum(FORMATS, { description: `One of ${FORMATS.join(', ')}. Overrides Accept.` }),
  ),
};

const Text = Type.Optional(Type.String());
const Situations = Type.Array(Type.Object({ ...Situation.properties, advice: Text }));
const Count = Type.Integer();

const Report = Type.Object({
  log: Type.String(),
  since: Time,
  until: Time,
  totals: Type.Object(
    { new: Count, stillOpen: Count, ended: Count, silentHosts: Count, hosts: Count, entries: Count },
    { description: 'The lists are cut at `limit`, and these are not.' },
  ),
  new: Situations,
  stillOpen: Situations,
  ended: Situations,
  silentHosts: Type.Array(Host),
  noisiest: Type.Array(
    Type.Object({
      label: Text,
      identifier: Text,
      resource: Text,
      description: Type.String(),
      count: Count,
      hosts: Count,
    }),
  ),
  behind: Behind,
});

export function reportRoutes(app: App, { zone, consoleUrl }: Context): void {
  app.get(
    '/report',
    {
      config: { scopes: ['read'], scopable: true },
      schema: {
        operationId: 'getReport',
        summary: 'What is new, what is still open, what ended, silent hosts and the noisiest errors',
        querystring: withFilters(CONTROLS, {}, HOST_FIELDS),
        response: {
          200: {
            description: 'The report.',
            content: {
              [MEDIA_TYPES.json]: { schema: Report },
              [MEDIA_TYPES.text]: { schema: Type.String() },
              [MEDIA_TYPES.html]: { schema: Type.String() },
            },
          },
        },
      },
    },
    async ({ query, headers, scopedLogs }, reply) => {
      const { log, filter: hostFilter } = selectionOf(query, CONTROLS);
      checkFields(hostFilter, HOST_FIELDS, 'Reports');
      const { since: start = '24h', limit = LIMIT.usual, tz } = query;
      const since = timeReader(tz === undefined ? UTC : parseZone(tz), Date.now)(start);
      if (since > Date.now()) throw invalid(`since cannot be ${excerpt(start)}, which is in the future.`);
      const severity = query.severity === undefined ? undefined : requireSeverity(query.severity);
      const request = { log, since, hostFilter, severity, limit };
      const report = await buildReport(scopedLogs, fleetOf(reply, log), request, signalFor(reply));

      const accepted = new Negotiator({ headers }).mediaType(Object.values(MEDIA_TYPES));
      const format = query.format ?? FORMATS.find((name) => MEDIA_TYPES[name] === accepted) ?? 'json';
      void reply.header('cache-control', 'no-store');
      if (format === 'json') return report;
      const link = linkInto(consoleUrl, log);
      const outline = outlineOf(report, tz === undefined ? zone : parseZone(tz), (situation) =>
        link({ situation }),
      );
      return reply
        .type(`${MEDIA_TYPES[format]}; charset=utf-8`)
        .header('content-security-policy', "default-src 'none'; style-src 'unsafe-inline'")
        .send(format === 'html' ? asHtml(outline) : asText(outline));
    },
  );
}
