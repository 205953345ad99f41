import type { FastifyRequest } from 'fastify';
import Type from 'typebox';
import type { Webhook } from '../../alerts/records.js';
import { settingsOf } from '../../alerts/settings.js';
import type { Auditor, Webhooks } from '../../alerts/webhooks.js';
import { printExpression } from '../../match/print.js';
import type { App } from '../context.js';
import { hostWarnings } from '../host-warnings.js';
import { only, withFilters } from '../schemas/parameters.js';
import { SETTINGS, Status, TestResult } from '../schemas/webhook.js';
import { selectionOf, signalFor } from '../selection.js';

const params = only({ id: Type.String({ description: 'The id of a webhook.' }) });
const querystring = only({});

function seconds(ms: number | undefined): string | undefined {
  return ms === undefined ? undefined : `${ms / 1000}s`;
}

/** The path may be a credential, whatever it looks like, and the audit log is kept and passed on. */
function auditor({ scopedLogs }: FastifyRequest, label: string): Auditor {
  return ({ id, url, log, filter, on = 'entries', format }) => {
    const { protocol, origin } = new URL(url);
    return scopedLogs.record(label, {
      id,
      name: protocol === 'mailto:' ? url : origin,
      log,
      filter,
      on,
      format,
    });
  };
}

export function webhooksRoutes(app: App, webhooks: Webhooks): void {
  async function statusOf(webhook: Webhook, signal: AbortSignal): Promise<Type.Static<typeof Status>> {
    const {
      id,
      url,
      on = 'entries',
      log,
      filter,
      format,
      quietMs,
      maxAgeMs,
      groupWaitMs,
      createdAt,
    } = webhook;
    const {
      quiet,
      failuresTotal,
      groupEndsAt,
      messages,
      change,
      merged,
      lastBeforeUpgrade,
      truncated = 0,
      skipped = 0,
      ...state
    } = await webhooks.stateOf(webhook);
    return {
      ...{ id, url, on, log, match: filter && printExpression(filter), format },
      ...{ quiet: seconds(quietMs || undefined), maxAge: seconds(maxAgeMs), groupWait: seconds(groupWaitMs) },
      createdAt,
      lag: await webhooks.lagOf(webhook, state.position, signal),
      ...state,
      truncated,
      skipped,
    };
  }

  const config = { scopes: ['admin'] } as const;

  app.post(
    '/webhooks',
    {
      config,
      schema: {
        operationId: 'createWebhook',
        summary: 'Have matching entries, incidents or situations posted to a URL, or mailed',
        querystring,
        body: withFilters(SETTINGS, {
          description: 'It takes "url" and the filters of GET /entries as keys.',
          examples: [{ url: 'https://alerts.example.com/errlogd', severity: 'err', quiet: '10m' }],
        }),
        response: { 201: Status },
      },
    },
    async (request, reply) => {
      const { body } = request;
      const selection = selectionOf(body, SETTINGS);
      request.scopedLogs.scopeIn(selection.log);
      const registration = {
        ...selection,
        ...settingsOf(body, selection),
        after: body.after,
        secret: body.secret,
      };
      const warnings = await hostWarnings(reply, selection.log, selection.filter);
      const webhook = await webhooks.add(registration, auditor(request, 'WEBHOOK_CREATED'));
      const status = await statusOf(webhook, signalFor(reply));
      return reply
        .code(201)
        .header('location', `${app.prefix}/webhooks/${webhook.id}`)
        .send({ ...status, secret: webhook.secret, warnings });
    },
  );

  app.get(
    '/webhooks',
    {
      config,
      schema: {
        operationId: 'listWebhooks',
        summary: 'List the webhooks',
        querystring,
        response: { 200: Type.Object({ webhooks: Type.Array(Status) }, { description: 'Oldest first.' }) },
      },
    },
    async (_request, reply) => {
      const signal = signalFor(reply);
      const statuses = [];
      for (const webhook of await webhooks.list()) statuses.push(await statusOf(webhook, signal));
      return { webhooks: statuses };
    },
  );

  app.get(
    '/webhooks/:id',
    {
      config,
      schema: {
        operationId: 'getWebhook',
        summary: 'One webhook',
        params,
        querystring,
        response: { 200: Status },
      },
    },
    async ({ params: { id } }, reply) => statusOf(await webhooks.get(id), signalFor(reply)),
  );

  app.post(
    '/webhooks/:id/enable',
    {
      config,
      schema: {
        operationId: 'enableWebhook',
        summary: 'Switch a disabled webhook on again, from where it stopped',
        params,
        querystring,
        response: { 200: Status },
      },
    },
    async (request, reply) => {
      const webhook = await webhooks.get(request.params.id);
      await webhooks.enable(webhook, auditor(request, 'WEBHOOK_ENABLED'));
      return statusOf(webhook, signalFor(reply));
    },
  );

  app.post(
    '/webhooks/:id/test',
    {
      config,
      schema: {
        operationId: 'testWebhook',
        summary: "Send a sample, and report the receiver's answer",
        params,
        querystring,
        response: { 200: TestResult },
      },
    },
    async (request) => {
      const webhook = await webhooks.get(request.params.id);
      const { delivered, status, reason, reply } = await webhooks.test(
        webhook,
        auditor(request, 'WEBHOOK_TESTED'),
      );
      return { delivered, status, message: reason, reply };
    },
  );

  app.delete(
    '/webhooks/:id',
    {
      config,
      schema: {
        operationId: 'deleteWebhook',
        summary: 'Delete a webhook',
        params,
        querystring,
        response: { 204: Type.Null({ description: 'Deleted.' }) },
      },
    },
    async (request, reply) => {
      await webhooks.delete(await webhooks.get(request.params.id), auditor(request, 'WEBHOOK_DELETED'));
      return reply.code(204).send(null);
    },
  );
}
