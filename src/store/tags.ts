import type { Sql } from '../log/tables.js';
import type { Expression } from '../match/expression.js';
import { hasTags, withTagsResolved } from '../match/tags.js';

/** Runs a find or a count with the tags in its filter turned into the hosts that have them now. */
export function withHostsForTags<Request extends { filter: Expression | undefined }, Result>(
  sql: Sql,
  log: string,
  request: Request,
  run: (request: Request) => Promise<Result>,
): Promise<Result> {
  const { filter } = request;
  if (!filter || !hasTags(filter)) return run(request);
  return sql
    .rows<[string, string]>('SELECT node, tags FROM hosts WHERE log = :log AND tags IS NOT NULL', { log })
    .then((rows) =>
      rows.map(([node, tags]): [string, Record<string, string>] => [
        node,
        JSON.parse(tags) as Record<string, string>,
      ]),
    )
    .then((tagged) => run({ ...request, filter: withTagsResolved(filter, tagged) }));
}
