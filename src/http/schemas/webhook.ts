import Type from 'typebox';
import { BODY_FORMATS, TOPICS } from '../../alerts/records.js';
import { Warnings } from '../host-warnings.js';
import { Time } from './entry.js';
import { sequenceNumber } from './parameters.js';

export const SETTINGS = {
  url: Type.String({
    maxLength: 2048,
    description:
      'An http or https URL to POST to, or mailto: and one address. --webhook-allow must permit it.',
  }),
  on: Type.Optional(
    Type.Enum(TOPICS, {
      description: 'What to tell. By default entries, but incidents for pagerduty and alertmanager.',
    }),
  ),
  format: Type.Optional(
    Type.Enum(BODY_FORMATS, { description: 'The body. By default json, or mail for a mailto: URL.' }),
  ),
  routingKey: Type.Optional(
    Type.String({ description: 'For pagerduty: the integration key. It is never shown.' }),
  ),
  maxAge: Type.Optional(
    Type.String({
      description:
        'Pass over entries that are older than this on arrival. By default 24h for incidents and situations, and no limit for entries.',
    }),
  ),
  groupWait: Type.Optional(
    Type.String({
      description:
        'For incidents and situations: how long to gather what happens before it is told. By default 30s.',
    }),
  ),
  quiet: Type.Optional(
    Type.String({
      description: 'After a call, only count that identifier from that host for this long, such as 10m.',
    }),
  ),
  after: Type.Optional(sequenceNumber('A sequence number: start after it, and not at the end of the log.')),
  secret: Type.Optional(
    Type.String({
      pattern: '^whsec_(?:[A-Za-z0-9+/]{4}){8,21}(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$',
      description: '"whsec_" and 24 to 64 bytes in base64. By default one is made up.',
    }),
  ),
};

const recordedError = (
  description: string,
): Type.TOptional<Type.TObject<{ at: typeof Time; message: Type.TString }>> =>
  Type.Optional(Type.Object({ at: Time, message: Type.String() }, { description }));

export const Status = Type.Object(
  {
    id: Type.String(),
    url: Type.String(),
    on: Type.Enum(TOPICS),
    log: Type.String(),
    match: Type.Optional(Type.String()),
    format: Type.Enum(BODY_FORMATS),
    quiet: Type.Optional(Type.String()),
    maxAge: Type.Optional(Type.String()),
    groupWait: Type.Optional(Type.String()),
    createdAt: Time,
    secret: Type.Optional(Type.String({ description: 'Shown only on creation.' })),
    warnings: Warnings,
    position: Type.Integer({ description: 'Entries up to this number have been dealt with.' }),
    lag: Type.Integer({ description: 'Matching entries that are still to be delivered.' }),
    incidents: Type.Optional(
      Type.Object(
        { waiting: Type.Integer(), held: Type.Integer(), told: Type.Integer() },
        {
          description:
            'Incidents, or situations for a webhook on those, with something still to be delivered, held back by a silence, and told but not yet told as resolved.',
        },
      ),
    ),
    failures: Type.Integer({ description: 'Failed attempts since the last success.' }),
    lastDeliveryAt: Type.Optional(Time),
    lastError: recordedError('The last attempt that failed.'),
    retryAt: Type.Optional(Time),
    disabled: recordedError('Present while no calls are made. POST /webhooks/{id}/enable ends that.'),
    truncated: Type.Integer({ description: 'Messages that the receiver took only when they were cut down.' }),
    skipped: Type.Integer({ description: 'Messages that were too large for it even then.' }),
    lastSkipped: recordedError('The last of those.'),
    problem: Type.Optional(
      Type.String({ description: 'Set once its filter has proved too costly to test.' }),
    ),
  },
  {
    description: 'A webhook and how it is doing.',
    examples: [
      {
        id: '5f2c9a01d7e4b638',
        url: 'https://alerts.example.com/errlogd',
        on: 'entries',
        log: 'system',
        match: 'severity >= "err"',
        format: 'json',
        createdAt: '2026-03-02T08:00:00.000Z',
        position: 42,
        lag: 0,
        failures: 0,
        truncated: 0,
        skipped: 0,
      },
    ],
  },
);

export const TestResult = Type.Object(
  {
    delivered: Type.Boolean({ description: 'Whether the receiver took the sample.' }),
    status: Type.Optional(Type.Integer({ description: 'Its HTTP status or SMTP code, if it gave one.' })),
    message: Type.String({ description: 'What happened, in a sentence.' }),
    reply: Type.Optional(Type.String({ description: "The start of an HTTP receiver's reply." })),
  },
  {
    description: "The receiver's answer. A refusal is reported here too, with `delivered` false.",
    examples: [{ delivered: true, status: 200, message: 'The receiver answered 200.', reply: 'ok' }],
  },
);
