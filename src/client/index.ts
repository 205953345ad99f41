/** `errlogd/client`. It runs in a browser too, so nothing here may import Node.js or server code. */

export { createClient, type Client } from './client.js';
export type { ChangesQuery, HostQuery, IncidentQuery, NewRule, NewSilence, SituationQuery } from './fleet.js';
export type {
  BulkResult,
  FleetChange,
  HistoryItem,
  Host,
  Incident,
  IncidentChange,
  IncidentPage,
  IncidentState,
  Rule,
  RuleEffect,
  RuleSet,
  Silence,
  Situation,
  SituationPage,
  TimelineRow,
  Undoable,
} from '../fleet/types.js';
export type { NoisyError, Report, ReportedSituation } from '../fleet/report-types.js';
export type { ReportQuery } from './report.js';
export type { NewToken } from './tokens.js';
export type { NewWebhook, Webhook, WebhookFormat, WebhookTest } from './webhooks.js';
export type { Grant, TokenInfo } from '../access/types.js';
export type * from './types.js';
export type { Decoded } from '../entry/decoded.js';
export type { Annotation, Cause, Duplicates, Entry, EntryClass, EntryType } from '../entry/entry.js';
export type { Severity } from '../entry/severity.js';
export { LogError, type StatusCode } from '../entry/status.js';
export { where, type Condition } from '../match/builder.js';
export type { Expression } from '../match/expression.js';
export type { Match } from '../match/parse.js';
export type { Damage, StorageHealth } from '../log/store.js';
