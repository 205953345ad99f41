import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import type { Edit, ScopedLogs } from '../../access/scoped-logs.js';
import { invalid } from '../../entry/status.js';
import type { App } from '../context.js';
import { Annotation } from '../schemas/annotation.js';
import { flag, incident, situation, withFilters } from '../schemas/parameters.js';
import { selectionIn, signalFor } from '../selection.js';

const CONTROLS = {
  incident,
  situation,
  all: flag('Needed when there is no filter.'),
  dryRun: flag('Only count the entries that match.'),
};

const querystring = withFilters(CONTROLS);

const IN_STEPS =
  'It works in steps, oldest first, on the entries that exist when it starts. If it is cut short, send it again.';

/** Without `change`, it removes them. */
async function editAll(
  reply: FastifyReply,
  query: Type.Static<typeof querystring>,
  change?: Edit['change'],
): ReturnType<ScopedLogs['edit']> {
  const selection = await selectionIn(reply.request, query, CONTROLS);
  if (!selection.filter && !query.all)
    throw invalid('This would change every entry. Add a filter, or all=true.');
  return reply.request.scopedLogs.edit({ ...selection, change, dryRun: query.dryRun }, signalFor(reply));
}

export function editRoutes(app: App): void {
  app.delete(
    '/entries',
    {
      config: { scopes: ['admin'], scopable: true },
      schema: {
        operationId: 'clearEntries',
        summary: 'Remove the entries that match, as errclear does',
        description: IN_STEPS,
        querystring,
        response: {
          200: Type.Object(
            { matched: Type.Integer(), deleted: Type.Integer() },
            { description: 'Done.', examples: [{ matched: 12, deleted: 12 }] },
          ),
        },
      },
    },
    async ({ query, body }, reply) => {
      if (body !== undefined) throw invalid('DELETE takes its filter in the URL, and no body.');
      const { matched, changed: deleted } = await editAll(reply, query);
      return { matched, deleted };
    },
  );

  app.patch(
    '/entries',
    {
      config: { scopes: ['acknowledge'], scopable: true },
      schema: {
        operationId: 'annotateEntries',
        summary: 'Acknowledge or annotate the entries that match',
        description: IN_STEPS,
        querystring,
        body: Annotation,
        response: {
          200: Type.Object(
            { matched: Type.Integer(), updated: Type.Integer() },
            { description: 'Done.', examples: [{ matched: 12, updated: 12 }] },
          ),
        },
      },
    },
    async ({ query, body }, reply) => {
      const { matched, changed: updated } = await editAll(reply, query, body);
      return { matched, updated };
    },
  );
}
