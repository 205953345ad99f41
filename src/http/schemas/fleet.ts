import Type, { type TObject, type TProperties } from 'typebox';
import { LIMITS } from '../../entry/limits.js';
import { SEVERITIES } from '../../entry/severity.js';
import { ACTIONS, INCIDENT_STATES, RESOLUTIONS } from '../../fleet/types.js';
import { Time } from './entry.js';
import { flag, only } from './parameters.js';

/** What the routes of incidents and situations send and take. */

export const PAGE_SIZE = 100;

const Text = Type.Optional(Type.String());
const text = (description: string): Type.TOptional<Type.TString> =>
  Type.Optional(Type.String({ description }));

export const Behind = Type.Integer({
  description: 'Entries that have not been looked at yet. Above 0, the reply may be out of date.',
});

/** A reply that is one thing has these keys only when they apply. */
export const EXTRAS = {
  behind: Type.Optional(Behind),
  change: text('After a change: what POST /changes/{id}/undo takes. Left out if nothing changed.'),
};

export const TextMap = Type.Record(Type.String(), Type.String());

const version = 'Rises when its state, severity or note changes. It is the ETag.';

export const EXAMPLE_INCIDENT = {
  ...{
    id: '17',
    state: 'open',
    node: 'db01',
    label: 'SC_DISK_ERR2',
    identifier: 'B6267342',
    resource: 'hdisk7',
  },
  ...{
    severity: 'err',
    summary: 'READ(10) at block 1234567 failed: medium error, unrecovered read error',
    count: 14,
  },
  ...{
    first: '2026-03-02T07:41:09.000Z',
    last: '2026-03-02T08:02:51.000Z',
    lastSequence: 4182,
    silenced: false,
  },
  ...{ situation: '9', version: 1, family: 'disk', rules: ['builtin:SC_DISK_ERR2'] },
};

const INCIDENT = {
  id: Type.String(),
  state: Type.Enum(INCIDENT_STATES),
  node: Text,
  label: Text,
  identifier: Text,
  resource: Text,
  severity: Type.Enum(SEVERITIES, { description: 'The worst among its entries, as the rules judge them.' }),
  summary: Type.String({
    description: 'The decoded sentence of its latest entry, or else the start of its description.',
  }),
  count: Type.Integer({ description: 'Its entries, and the duplicates that they stand for.' }),
  first: Time,
  last: Time,
  lastSequence: Type.Integer({ description: 'The number of its latest entry.' }),
  silenced: Type.Boolean(),
  situation: text('The id of the situation that it is in.'),
  version: Type.Optional(Type.Integer({ description: version })),
  by: Type.Optional(TextMap),
  family: Text,
  rules: Type.Optional(Type.Array(Type.String(), { description: 'The ids of the rules that shaped it.' })),
  note: Text,
  acknowledgedBy: Text,
  acknowledgedAt: Type.Optional(Time),
  resolvedAt: Type.Optional(Time),
  resolution: Type.Optional(Type.Enum(RESOLUTIONS)),
  resolvedBy: Text,
};

const ABOUT_INCIDENT = { description: 'The repeats of one problem.', examples: [EXAMPLE_INCIDENT] };
export const Incident = Type.Object(INCIDENT, ABOUT_INCIDENT);
export const IncidentReply = Type.Object({ ...INCIDENT, ...EXTRAS }, ABOUT_INCIDENT);

const SITUATION = {
  id: Type.String(),
  state: Type.Enum(INCIDENT_STATES, {
    description: 'Open while any incident is, and resolved once all are.',
  }),
  severity: Type.Enum(SEVERITIES, { description: 'The worst of what is left.' }),
  title: Type.String({ description: 'What is left, in one line.' }),
  because: Type.String({ description: 'What its incidents share.' }),
  hosts: Type.Integer(),
  incidents: Type.Integer(),
  unresolved: Type.Integer({ description: 'How many of its incidents are not resolved.' }),
  first: Time,
  last: Time,
  silenced: Type.Boolean({ description: 'A silence covers every unresolved incident.' }),
  worstIncident: Type.String({
    description: 'The id of its worst incident, an unresolved one if there is any.',
  }),
  version: Type.Integer({ description: version }),
  family: Text,
  cause: text('The host whose restart probably caused it.'),
  note: Text,
  acknowledgedBy: Text,
  acknowledgedAt: Type.Optional(Time),
  resolvedAt: Type.Optional(Time),
  resolvedBy: Text,
};

const ABOUT_SITUATION = {
  description: 'The incidents that probably have one cause.',
  examples: [
    {
      ...{ id: '9', state: 'open', severity: 'err', title: '1 of 304 paths has not come back: db01 hdisk5' },
      ...{ because: 'fscsi1 on 36 hosts of 2 frames, within 45 s', hosts: 36, incidents: 412, unresolved: 1 },
      ...{ first: '2026-03-02T07:41:09.000Z', last: '2026-03-02T07:41:54.000Z', silenced: false },
      ...{ worstIncident: '17', version: 1, family: 'storage-path' },
    },
  ],
};
export const Situation = Type.Object(SITUATION, ABOUT_SITUATION);
export const SituationReply = Type.Object({ ...SITUATION, ...EXTRAS }, ABOUT_SITUATION);

const PAGE_INFO = {
  next: Type.Union([Type.String(), Type.Null()], { description: 'The cursor of the next page.' }),
  hasMore: Type.Boolean(),
  total: Type.Integer({ description: 'How many match, on all pages.' }),
  behind: Behind,
};

export function pageOf<List extends TProperties>(
  list: List,
  description: string,
): TObject<List & typeof PAGE_INFO> {
  return Type.Object({ ...list, ...PAGE_INFO }, { description });
}

export const History = Type.Object(
  {
    history: Type.Array(
      Type.Object({
        at: Time,
        by: Type.String({ description: 'The token or user, or errlogd for what the service did by itself.' }),
        action: Type.Enum([...ACTIONS, 'unacknowledged']),
        note: text('The note that was written with it. Empty when a note was removed.'),
      }),
    ),
    behind: Type.Optional(Behind),
  },
  {
    description: 'Oldest first.',
    examples: [
      {
        history: [
          { at: '2026-03-02T08:05:00.000Z', by: 'ops', action: 'acknowledged', note: 'Disk ordered' },
        ],
      },
    ],
  },
);

const list = (description: string): Type.TOptional<Type.TUnion<[Type.TString, Type.TArray<Type.TString>]>> =>
  Type.Optional(Type.Union([Type.String(), Type.Array(Type.String())], { description }));

/** The parameters, besides filters, that select incidents or situations. */
export const SELECTORS = {
  state: list(`A comma list of ${INCIDENT_STATES.join(', ')}. The default is open,acknowledged.`),
  silenced: flag('Only those that a silence covers, or does not.'),
  id: list('A comma list of ids.'),
};

export const PAGING = {
  order: Type.Optional(
    Type.Enum(['severity', 'resolvedAt'], {
      description: 'One of severity, the default, and resolvedAt, which lists the latest resolved first.',
    }),
  ),
  limit: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: LIMITS.pageSize,
      description: `From 1 to ${LIMITS.pageSize}. The default is ${PAGE_SIZE}.`,
    }),
  ),
  cursor: text('The `next` of the last page.'),
};

export const Change = only(
  {
    state: Type.Optional(
      Type.Enum(INCIDENT_STATES, { description: `One of ${INCIDENT_STATES.join(', ')}.` }),
    ),
    note: Type.Optional(
      Type.Union([Type.String({ maxLength: LIMITS.noteLength }), Type.Null()], {
        description: `Text of up to ${LIMITS.noteLength} characters, or null to remove it.`,
      }),
    ),
  },
  {
    minProperties: 1,
    description: 'Give "state", "note" or both.',
    examples: [{ state: 'acknowledged', note: 'Disk ordered' }],
  },
);

export const IfMatch = Type.Object({
  'if-match': text(
    'The ETag that was last read. If it has changed since, the reply is 412 and nothing changes.',
  ),
});
