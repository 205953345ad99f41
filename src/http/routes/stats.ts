import Type from 'typebox';
import { requireField, tagOf, type FieldName } from '../../entry/fields.js';
import { LIMITS } from '../../entry/limits.js';
import { excerpt, invalid } from '../../entry/status.js';
import { parseDuration } from '../../formats/time/instant.js';
import { parseZone } from '../../formats/time/zone.js';
import { statsOf } from '../../log/stats.js';
import type { App } from '../context.js';
import { Time } from '../schemas/entry.js';
import { incident, situation, withFilters } from '../schemas/parameters.js';
import { selectionIn, signalFor } from '../selection.js';
import { countInZone } from '../zoned-counts.js';

const DEFAULT_LIMIT = 1000;

const CONTROLS = {
  incident,
  situation,
  by: Type.Optional(
    Type.Union([Type.String(), Type.Array(Type.String())], {
      description: 'Fields to group by, such as label,node.',
    }),
  ),
  bucket: Type.Optional(
    Type.String({ description: 'Also group by time, in buckets such as 5m, 1h or 1d, aligned to UTC.' }),
  ),
  bucketTz: Type.Optional(
    Type.String({
      description: 'Aligns the buckets to the clocks of this IANA zone or offset, instead of UTC.',
    }),
  ),
  limit: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: LIMITS.statsGroups,
      description: `Groups to list, the largest: from 1 to ${LIMITS.statsGroups} (default ${DEFAULT_LIMIT}; with a bucket, the most).`,
    }),
  ),
};

const Stats = Type.Object(
  {
    total: Type.Integer({ description: 'All matching entries, listed in a group or not.' }),
    groups: Type.Array(
      Type.Object({
        key: Type.Object({}, { additionalProperties: true }),
        count: Type.Integer(),
        first: Time,
        last: Time,
        lastSequence: Type.Integer(),
      }),
      { description: 'Largest first; with a bucket, by time and then largest first.' },
    ),
    groupCount: Type.Integer(),
    truncated: Type.Boolean({ description: 'Whether smaller groups were left out.' }),
  },
  {
    description: 'Exact counts.',
    examples: [
      {
        total: 3,
        groups: [
          {
            key: { node: 'aixprod01' },
            count: 3,
            first: '2026-03-02T08:14:05.000Z',
            last: '2026-03-02T09:40:11.000Z',
            lastSequence: 44,
          },
        ],
        groupCount: 1,
        truncated: false,
      },
    ],
  },
);

function fieldsOf(by: string | string[] = []): FieldName[] {
  const names = [by].flat().flatMap((list) => list.split(','));
  const fields = [...new Set(names.filter(Boolean).map((name) => requireField(name.trim())))];
  if (fields.length > LIMITS.statsFields) throw invalid(`by takes at most ${LIMITS.statsFields} fields.`);
  const tag = fields.find((field) => tagOf(field) !== undefined);
  if (tag)
    throw invalid(`by cannot be ${tag}, since entries do not hold tags. Filter on it, or count by node.`);
  return fields;
}

function widthOf(bucket: string): number {
  const ms = parseDuration(bucket);
  if (ms !== undefined && ms >= 1000 && Number.isSafeInteger(ms)) return ms;
  throw invalid(`bucket cannot be ${excerpt(bucket)}. Give a second or more, such as 30s, 5m, 1h or 1d.`);
}

export function statsRoutes(app: App): void {
  app.get(
    '/stats',
    {
      config: { scopes: ['read'], scopable: true },
      schema: {
        operationId: 'countEntries',
        summary: 'Count entries by field and by time',
        querystring: withFilters(CONTROLS),
        response: { 200: Stats },
      },
    },
    async ({ query: asked }, reply) => {
      const { log, filter } = await selectionIn(reply.request, asked, CONTROLS);
      const bucketMs = asked.bucket === undefined ? undefined : widthOf(asked.bucket);
      const limit = asked.limit ?? (bucketMs ? LIMITS.statsGroups : DEFAULT_LIMIT);
      const query = { filter, by: fieldsOf(asked.by), bucketMs, limit };
      const signal = signalFor(reply);
      const { scopedLogs } = reply.request;
      if (asked.bucketTz === undefined) return statsOf(await scopedLogs.count(log, query, signal), query);
      if (!bucketMs) throw invalid('bucketTz needs a bucket, such as bucket=1d.');
      return statsOf(
        await countInZone(scopedLogs, log, { ...query, bucketMs }, parseZone(asked.bucketTz), signal),
        query,
      );
    },
  );
}
