import type * as Fleet from '../fleet/types.js';
import type { Host, Incident, IncidentChange, IncidentPage, IncidentState, Silence } from '../fleet/types.js';
import type { Connection } from './connection.js';
import { asked, filterBody, pathOf } from './encode.js';
import { followStream } from './follow.js';
import type { CallOptions, FollowOptions, Query, RequestOptions, Warned } from './types.js';

type Filters = Omit<Query, 'incident' | 'situation'>;

/** Its filters can name only what an incident has. `description` is the summary. */
export interface IncidentQuery extends Filters {
  /** The default is open and acknowledged. */
  state?: IncidentState | readonly IncidentState[] | undefined;
  silenced?: boolean | undefined;
  /** Only these ids. */
  id?: string | readonly string[] | undefined;
  /** Only the incidents of this situation. */
  situation?: string | undefined;
  /** `resolvedAt` lists the latest to be resolved first, and needs `state: "resolved"`. */
  order?: 'severity' | 'resolvedAt' | undefined;
  limit?: number | undefined;
  cursor?: string | undefined;
}

/** A situation matches when one of its incidents does. `state`, `silenced` and `severity` test the situation. */
export type SituationQuery = Omit<IncidentQuery, 'situation'>;

/** Without `state`, it follows every state, so that resolutions arrive too. */
export type ChangesQuery = Omit<IncidentQuery, 'order' | 'limit' | 'cursor'> & FollowOptions;

export interface HostQuery extends Pick<Filters, 'node' | 'machineId' | 'match' | 'log' | 'signal'> {
  state?: Host['state'] | undefined;
  [tag: `tag.${string}`]: string | readonly string[] | undefined;
}

export interface ChangeOptions extends CallOptions {
  /** The `version` that was last seen. If it has changed since, the call fails with status 412. */
  ifMatch?: number | undefined;
}

export interface NewRule extends Omit<Filters, 'log' | 'signal'> {
  set: Fleet.RuleSet;
  comment?: string | undefined;
}

export interface RuleOptions extends CallOptions {
  /** Change nothing, and only say what it would do. */
  dryRun?: boolean | undefined;
}

/** With no filter, it covers the whole log. */
export interface NewSilence extends Filters {
  /** How long it lasts, such as "2h". Give this or `endsAt`. */
  for?: string | undefined;
  endsAt?: string | Date | undefined;
  startsAt?: string | Date | undefined;
  comment?: string | undefined;
}

export interface FleetClient {
  hosts: (query?: HostQuery) => Promise<Host[]>;
  host: (node: string, options?: CallOptions) => Promise<Host>;
  /** `every` is a time such as "10m". */
  expectHost: (node: string, every: string, options?: CallOptions) => Promise<Host>;
  forgetHost: (node: string, options?: CallOptions) => Promise<void>;
  /** The same as `forgetHost`, with what `undo` needs. */
  stopExpecting: (node: string, options?: CallOptions) => Promise<Fleet.Undoable>;
  /** Sets the tags that are given, and removes those given as null. */
  tagHost: (node: string, tags: Record<string, string | null>, options?: CallOptions) => Promise<Host>;
  heartbeat: (node: string, options?: CallOptions & { every?: string | undefined }) => Promise<void>;
  /** One page, worst and newest first. */
  incidents: (query?: IncidentQuery) => Promise<IncidentPage>;
  incident: (id: string, options?: CallOptions) => Promise<Incident>;
  updateIncident: (
    id: string,
    change: IncidentChange,
    options?: ChangeOptions,
  ) => Promise<Incident & Fleet.Undoable>;
  /** Changes all that match. Without a filter it needs `all: true`. */
  updateIncidents: (
    query: Omit<IncidentQuery, 'order' | 'limit' | 'cursor'> & { all?: boolean; dryRun?: boolean },
    change: IncidentChange,
  ) => Promise<Fleet.BulkResult>;
  /** Oldest first. */
  incidentHistory: (id: string, options?: CallOptions) => Promise<Fleet.HistoryItem[]>;
  /** One page: unhandled ones first, then the worst and newest. */
  situations: (query?: SituationQuery) => Promise<Fleet.SituationPage>;
  /** The id of one that was merged gives the one that it became part of. */
  situation: (id: string, options?: CallOptions) => Promise<Fleet.Situation>;
  updateSituation: (
    id: string,
    change: IncidentChange,
    options?: ChangeOptions,
  ) => Promise<Fleet.Situation & Fleet.Undoable>;
  situationHistory: (id: string, options?: CallOptions) => Promise<Fleet.HistoryItem[]>;
  /** A row for each host, those with something unresolved first. */
  situationTimeline: (id: string, options?: CallOptions & { limit?: number }) => Promise<Fleet.TimelineRow[]>;
  /** What happens to incidents and situations, across outages, until the loop is left or the signal is aborted. */
  followChanges: (query?: ChangesQuery) => AsyncGenerator<Fleet.FleetChange, void>;
  /** Takes a change back. It fails with status 412 if somebody has changed the same things since. */
  undo: (change: string, options?: CallOptions) => Promise<void>;
  /** One's own, oldest first, and then the built-in ones. */
  rules: (query?: CallOptions & { builtIn?: boolean | undefined }) => Promise<Fleet.Rule[]>;
  addRule: (rule: NewRule, options?: RuleOptions) => Promise<Fleet.Rule & Fleet.RuleEffect & Warned>;
  /** Replaces all of one's own rules. Later ones win. */
  replaceRules: (
    rules: readonly NewRule[],
    options?: RuleOptions,
  ) => Promise<{ rules: Fleet.Rule[] } & Fleet.RuleEffect & Warned>;
  removeRule: (id: string, options?: CallOptions) => Promise<void>;
  silences: (options?: CallOptions) => Promise<Silence[]>;
  addSilence: (silence: NewSilence) => Promise<Silence & Warned>;
  removeSilence: (id: string, options?: CallOptions) => Promise<void>;
}

function changeRequest(body: IncidentChange, { ifMatch, ...options }: ChangeOptions): RequestOptions {
  return { ...asked(options), body, headers: ifMatch === undefined ? {} : { 'if-match': `"${ifMatch}"` } };
}

function ruleBody({ set, comment, tz, ...filter }: NewRule): object {
  return { ...filterBody(filter), tz, set, comment };
}

export function fleetClient(connection: Connection): FleetClient {
  async function send(method: string, path: string, options: CallOptions): Promise<void> {
    await connection.request(method, path, asked(options));
  }

  async function history(path: string, options: CallOptions): Promise<Fleet.HistoryItem[]> {
    return (await connection.json<{ history: Fleet.HistoryItem[] }>('GET', `${path}/history`, asked(options)))
      .history;
  }

  return {
    hosts: async (query = {}) =>
      (await connection.json<{ hosts: Host[] }>('GET', '/hosts', asked(query))).hosts,
    host: async (node, options = {}) => connection.json('GET', pathOf('/hosts', node), asked(options)),
    expectHost: async (node, every, options = {}) =>
      connection.json('PUT', pathOf('/hosts', node), { ...asked(options), body: { every } }),
    forgetHost: async (node, options = {}) => send('DELETE', pathOf('/hosts', node), options),
    async stopExpecting(node, options = {}) {
      const { headers } = await connection.request('DELETE', pathOf('/hosts', node), asked(options));
      return { change: headers.get('change') ?? undefined };
    },
    tagHost: async (node, tags, options = {}) =>
      connection.json('PATCH', pathOf('/hosts', node), { ...asked(options), body: { tags } }),
    heartbeat: async (node, options = {}) => send('POST', '/heartbeats', Object.assign({ node }, options)),
    incidents: async (query = {}) => connection.json('GET', '/incidents', asked(query)),
    incident: async (id, options = {}) => connection.json('GET', pathOf('/incidents', id), asked(options)),
    updateIncident: async (id, body, options = {}) =>
      connection.json('PATCH', pathOf('/incidents', id), changeRequest(body, options)),
    updateIncidents: async (query, body) => connection.json('PATCH', '/incidents', { ...asked(query), body }),
    incidentHistory: async (id, options = {}) => history(pathOf('/incidents', id), options),
    situations: async (query = {}) => connection.json('GET', '/situations', asked(query)),
    situation: async (id, options = {}) => connection.json('GET', pathOf('/situations', id), asked(options)),
    updateSituation: async (id, body, options = {}) =>
      connection.json('PATCH', pathOf('/situations', id), changeRequest(body, options)),
    situationHistory: async (id, options = {}) => history(pathOf('/situations', id), options),
    async situationTimeline(id, options = {}) {
      const path = `${pathOf('/situations', id)}/timeline`;
      return (await connection.json<{ timeline: Fleet.TimelineRow[] }>('GET', path, asked(options))).timeline;
    },
    followChanges: (query = {}) =>
      followStream(connection, '/incidents/events', ['incident', 'situation'], query),
    undo: async (change, options = {}) => send('POST', `${pathOf('/changes', change)}/undo`, options),
    rules: async (query = {}) =>
      (await connection.json<{ rules: Fleet.Rule[] }>('GET', '/rules', asked(query))).rules,
    addRule: async (rule, options = {}) =>
      connection.json('POST', '/rules', { ...asked(options), body: ruleBody(rule) }),
    replaceRules: async (rules, options = {}) =>
      connection.json('PUT', '/rules', { ...asked(options), body: { rules: rules.map(ruleBody) } }),
    removeRule: async (id, options = {}) => send('DELETE', pathOf('/rules', id), options),
    silences: async (options = {}) =>
      (await connection.json<{ silences: Silence[] }>('GET', '/silences', asked(options))).silences,
    async addSilence({ log, signal, tz, for: lasts, startsAt, endsAt, comment, ...filter }) {
      const body = { ...filterBody(filter), tz, for: lasts, startsAt, endsAt, comment };
      return connection.json('POST', '/silences', { query: { log }, body, signal });
    },
    removeSilence: async (id, options = {}) => send('DELETE', pathOf('/silences', id), options),
  };
}
