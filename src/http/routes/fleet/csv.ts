import type { FastifyReply, FastifyRequest } from 'fastify';
import Negotiator from 'negotiator';
import Type, { type TSchema } from 'typebox';
import type { PageRequest } from '../../../fleet/queries/paging.js';
import type { Host, Incident, PageInfo, Situation } from '../../../fleet/types.js';
import { csvHeader, csvRows } from '../../../formats/csv/write.js';
import type { Streams } from '../../streams.js';

/** Incidents, situations and hosts as CSV. */

const HEADERS = { 'content-type': 'text/csv; charset=utf-8', 'cache-control': 'no-store' };
const PAGE_SIZE = 5000;
/** Rows that are written at a time, so that other requests get their turn. */
const WRITTEN = 500;

export const INCIDENT_COLUMNS = [
  ...[
    'id',
    'state',
    'severity',
    'node',
    'resource',
    'label',
    'identifier',
    'summary',
    'count',
    'first',
    'last',
  ],
  ...[
    'silenced',
    'situation',
    'family',
    'note',
    'acknowledgedBy',
    'acknowledgedAt',
    'resolution',
    'resolvedBy',
    'resolvedAt',
  ],
] as (keyof Incident)[];

export const SITUATION_COLUMNS = [
  ...[
    'id',
    'state',
    'severity',
    'title',
    'because',
    'cause',
    'hosts',
    'incidents',
    'unresolved',
    'first',
    'last',
  ],
  ...['silenced', 'family', 'note', 'acknowledgedBy', 'acknowledgedAt', 'resolvedBy', 'resolvedAt'],
] as (keyof Situation)[];

/** With more names than this, the tags share one column, as JSON. */
const MOST_TAG_COLUMNS = 100;

export const format = Type.Optional(
  Type.Enum(['json', 'csv'], {
    description: 'json or csv. Overrides Accept. Without `limit`, CSV has every match.',
  }),
);

export function jsonOrCsv(json: TSchema & { description?: string }): object {
  const content = { 'application/json': { schema: json }, 'text/csv': { schema: Type.String() } };
  return {
    description: `${json.description ?? ''} With CSV, the header \`Behind\` has \`behind\`.`,
    content,
  };
}

/** Any other Accept gets JSON, as it always has. */
export function wantsCsv({ headers }: FastifyRequest, asked: string | undefined): boolean {
  if (asked !== undefined) return asked === 'csv';
  return new Negotiator({ headers }).mediaType(['application/json', 'text/csv']) === 'text/csv';
}

/** Sends one page if the request has a limit, and otherwise all. */
export async function sendCsv(
  streams: Streams,
  reply: FastifyReply,
  columns: string[],
  { limit, cursor }: Partial<PageRequest>,
  readPage: (
    page: PageRequest,
  ) => Promise<[items: object[], page: Pick<PageInfo, 'next' | 'hasMore' | 'behind'>]>,
): Promise<void> {
  let [items, page] = await readPage({ limit: limit ?? PAGE_SIZE, cursor });
  const next = limit !== undefined && page.hasMore ? { 'next-cursor': page.next ?? '' } : {};
  await streams.send('listing', reply, { ...HEADERS, ...next, behind: page.behind }, async (stream) => {
    await stream.write(csvHeader(columns));
    for (;;) {
      for (let start = 0; start < items.length; start += WRITTEN)
        await stream.write(csvRows(items.slice(start, start + WRITTEN), columns));
      if (limit !== undefined || !page.hasMore) return;
      [items, page] = await readPage({ limit: PAGE_SIZE, cursor: page.next ?? undefined });
    }
  });
}

/** Each tag has a column, such as `tags.env`. */
export function sendHostsCsv(
  streams: Streams,
  reply: FastifyReply,
  hosts: Host[],
  behind: number,
): Promise<void> {
  const names = [...new Set(hosts.flatMap(({ tags = {} }) => Object.keys(tags)))].sort();
  const tags = names.length > MOST_TAG_COLUMNS ? ['tags'] : names.map((name) => `tags.${name}`);
  const columns = ['node', 'state', 'lastSeen', 'every', 'machineId', 'entries', 'openIncidents', ...tags];
  return sendCsv(streams, reply, columns, {}, () =>
    Promise.resolve([hosts, { next: null, hasMore: false, behind }]),
  );
}
