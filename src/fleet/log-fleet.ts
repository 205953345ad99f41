import { excerpt } from '../entry/status.js';
import type { Expression } from '../match/expression.js';
import type { Scope } from '../match/scope.js';
import { pause } from '../runtime/pause.js';
import type { Author } from './actions/author.js';
import { expectHost, forgetHost, noteHeartbeat, tagHost } from './actions/hosts.js';
import { changeIncident, changeIncidents, changeSituation } from './actions/incidents.js';
import {
  addRule,
  listRules,
  removeRule,
  replaceRules,
  type RuleRequest,
  type RulesChange,
} from './actions/rules.js';
import { addSilence, endSilence, type SilenceRequest } from './actions/silences.js';
import { undoChange } from './actions/undo.js';
import type { Projector } from './projection/projector.js';
import { readChanges, type ChangePage } from './queries/changes.js';
import { filterOfIncident, filterOfSituation } from './queries/entries.js';
import { incidentHistory, situationHistory } from './queries/history.js';
import { listHosts, type HostSelection } from './queries/hosts.js';
import { findIncident, incidentListing, missing, type Selection } from './queries/incidents.js';
import { incidentOf, numberIn, situationOf } from './queries/objects.js';
import { readPage, type Listing, type PageRequest } from './queries/paging.js';
import type { Query } from './queries/query.js';
import {
  findSituation,
  findWithIncidents,
  followMerges,
  situationListing,
  timelineOf,
} from './queries/situations.js';
import { isWithin, silenceOf } from './rules/silences.js';
import { INCIDENTS, OCCURRENCES, type IncidentRow } from './tables/incidents.js';
import { SILENCES } from './tables/settings.js';
import type { FleetState } from './tables/state.js';
import type * as Api from './types.js';
import { INCIDENT_STATES } from './types.js';

/**
 * One log's hosts, incidents, situations, silences and rules, as far as a scope reaches. It serves one request. Each
 * method first lets the projection catch up with what was written before the call.
 */
export class LogFleet {
  /** The entries that the last call could not wait for. With a scope it is 0 or 1, since the number would tell too much. */
  behind = 0;
  readonly #projector: Projector;
  readonly #scope: Scope;
  readonly #signal: AbortSignal | undefined;

  constructor(projector: Projector, scope: Scope, signal: AbortSignal | undefined) {
    this.#projector = projector;
    this.#scope = scope;
    this.#signal = signal;
  }

  async hosts(selection: HostSelection = {}): Promise<Api.Host[]> {
    return listHosts(await this.#query(), selection);
  }

  async host(node: string): Promise<Api.Host> {
    const [host] = await this.hosts({ node });
    if (!host) throw missing(`host ${excerpt(node)}`, 'hosts');
    return host;
  }

  heartbeat(node: string, every: string | undefined): Promise<void> {
    return noteHeartbeat(this.#projector, node, every);
  }

  async expect(node: string, every: string, author: Author): Promise<Api.Host> {
    await this.#query();
    await expectHost(this.#projector, author, node, every);
    return this.host(node);
  }

  async forget(node: string, author: Author): Promise<Api.Undoable> {
    await this.host(node);
    return { change: await forgetHost(this.#projector, author, node) };
  }

  /** A host may be tagged before it is first heard from. */
  async tag(node: string, tags: Record<string, string | null>, author: Author): Promise<Api.Host> {
    const [before] = await this.hosts({ node });
    if (!before && !Object.values(tags).some(Boolean)) throw missing(`host ${excerpt(node)}`, 'hosts');
    await tagHost(this.#projector, author, node, tags);
    const [after] = await this.hosts({ node });
    return after ?? { ...(before as Api.Host), tags: undefined };
  }

  async incidents(selection: Selection & PageRequest): Promise<Api.IncidentPage> {
    const query = await this.#query();
    const { rows, ...page } = await readPage(query, await this.#incidentListing(query, selection), selection);
    return { incidents: rows.map(incidentOf), ...page, behind: this.behind };
  }

  async incident(id: string): Promise<Api.Incident> {
    return incidentOf((await findIncident(await this.#query(), id)).visible);
  }

  async incidentHistory(id: string): Promise<Api.HistoryItem[]> {
    return incidentHistory(await this.#query(), id);
  }

  /** The filter for an incident's entries. */
  async filterOf(id: string): Promise<Expression> {
    const query = await this.#query();
    return filterOfIncident(query, (await findIncident(query, id)).row);
  }

  /** `versions` are those of If-Match. */
  async update(
    id: string,
    change: Api.IncidentChange,
    author: Author,
    versions?: number[],
  ): Promise<Api.Incident & Api.Undoable> {
    const done = await changeIncident(
      { query: await this.#query(), projector: this.#projector, author, change, versions },
      id,
    );
    return { ...(await this.incident(id)), change: done };
  }

  async updateAll(
    selection: Selection,
    change: Api.IncidentChange,
    author: Author,
    dryRun: boolean,
  ): Promise<Api.BulkResult> {
    const query = await this.#query();
    const { filter, ids, situation } = selection;
    const options = { dryRun, about: { filter, id: ids?.join(), situation } };
    return changeIncidents(
      { query, projector: this.#projector, author, change },
      await this.#incidentListing(query, selection),
      options,
    );
  }

  async situations(selection: Selection & PageRequest): Promise<Api.SituationPage> {
    const query = await this.#query();
    const { rows, ...page } = await readPage(query, await situationListing(query, selection), selection);
    return { situations: rows.map(situationOf), ...page, behind: this.behind };
  }

  async situation(id: string): Promise<Api.Situation> {
    return situationOf(await findSituation(await this.#query(), id));
  }

  async situationHistory(id: string): Promise<Api.HistoryItem[]> {
    return situationHistory(await this.#query(), id);
  }

  async timeline(id: string, limit: number): Promise<Api.TimelineRow[]> {
    return timelineOf(await this.#query(), id, limit);
  }

  /** The filter for the entries of a situation's incidents. */
  async filterOfSituation(id: string): Promise<Expression> {
    const query = await this.#query();
    return filterOfSituation(query, (await findWithIncidents(query, id)).incidents);
  }

  async updateSituation(
    id: string,
    change: Api.IncidentChange,
    author: Author,
    versions?: number[],
  ): Promise<Api.Situation & Api.Undoable> {
    const done = await changeSituation(
      { query: await this.#query(), projector: this.#projector, author, change, versions },
      id,
    );
    return { ...(await this.situation(id)), change: done };
  }

  async undo(change: string, author: Author): Promise<void> {
    await undoChange(await this.#query(), this.#projector, author, change);
  }

  /** Those that have not ended, the first to end first. */
  async silences(): Promise<Api.Silence[]> {
    const [query, now] = [await this.#query(), Date.now()];
    const rows = await SILENCES.select(query, 'ends_at > :now ORDER BY ends_at, id', { now });
    return rows.filter((row) => isWithin(row, this.#scope)).map((row) => silenceOf(row, now));
  }

  async addSilence(request: SilenceRequest, author: Author): Promise<Api.Silence> {
    await this.#query();
    return addSilence(this.#projector, author, this.#scope, request);
  }

  async endSilence(id: string, author: Author): Promise<void> {
    await this.#query();
    await endSilence(this.#projector, author, this.#scope, id);
  }

  async rules(): Promise<Api.Rule[]> {
    await this.#query();
    return listRules(this.#projector);
  }

  async addRule(request: RuleRequest, author: Author, dryRun?: boolean): Promise<Api.Rule & Api.RuleEffect> {
    return addRule(await this.#rulesChange(author, dryRun), request);
  }

  async replaceRules(
    requests: RuleRequest[],
    author: Author,
    dryRun?: boolean,
  ): Promise<{ rules: Api.Rule[] } & Api.RuleEffect> {
    return replaceRules(await this.#rulesChange(author, dryRun), requests);
  }

  async removeRule(id: string, author: Author): Promise<void> {
    await removeRule(await this.#rulesChange(author, false), id);
  }

  /** After the log was dropped, so that one made under the same name starts afresh. */
  async erase(): Promise<void> {
    await this.#projector.catchUp(true);
  }

  /** Where a reader starts that wants only what happens from now on. */
  async lastChange(): Promise<number> {
    return (await this.#query()).state?.lastChange ?? 0;
  }

  /** Reads what has been committed, and does not wait for the projection. It also reads a log that was dropped. */
  async readChanges(
    after: number,
    limit: number,
    selection: Selection = { states: INCIDENT_STATES },
  ): Promise<ChangePage & { behind: number; isRebuilding: boolean }> {
    const projector = this.#projector;
    const [info, progress] = await Promise.all([projector.describeLog(true), projector.progress()]);
    const query = this.#queryAt(progress?.state, projector.distance(info, progress));
    const isRebuilding = this.behind > 0 && progress?.state.rebuild !== null;
    return { ...(await readChanges(query, after, limit, selection)), behind: this.behind, isRebuilding };
  }

  /** Resolves when this instance commits a change, or else after `ms`: another instance's commit is found by looking. */
  async waitForChange(signal: AbortSignal, ms: number): Promise<void> {
    const [{ events }, done] = [this.#projector, new AbortController()];
    const finish = (): void => done.abort();
    events.on('change', finish);
    signal.addEventListener('abort', finish);
    await pause(ms, signal.aborted ? signal : done.signal);
    events.off('change', finish);
    signal.removeEventListener('abort', finish);
  }

  /** This and the next two are for alerts, so they know no scope and do not wait for the projection. */
  async incidentIdsOf(sequences: number[]): Promise<Map<number, string>> {
    const occurrences = await OCCURRENCES.selectBy(this.#projector, 'sequence', sequences);
    return new Map(occurrences.map(({ sequence, incident }) => [sequence, String(incident)]));
  }

  async incidentsById(ids: string[]): Promise<Map<string, Api.Incident>> {
    return new Map(
      (await INCIDENTS.selectBy(this.#projector, 'id', ids.map(numberIn))).map((row) => [
        String(row.id),
        incidentOf(row),
      ]),
    );
  }

  async situationsById(ids: string[]): Promise<Map<string, Api.Situation>> {
    const found = await followMerges(this.#projector, ids.map(numberIn));
    return new Map([...found].map(([id, row]) => [String(id), situationOf(row)]));
  }

  async #incidentListing(query: Query, selection: Selection): Promise<Listing<IncidentRow>> {
    const { situation } = selection;
    return incidentListing(
      query,
      selection,
      situation === undefined ? undefined : (await findSituation(query, situation)).id,
    );
  }

  async #rulesChange(author: Author, dryRun: boolean | undefined): Promise<RulesChange> {
    return { query: await this.#query(), projector: this.#projector, author, dryRun };
  }

  async #query(): Promise<Query> {
    const { state, behind } = await this.#projector.catchUp();
    return this.#queryAt(state, behind);
  }

  #queryAt(state: FleetState | undefined, behind: number): Query {
    const { sql, log, logs, reader } = this.#projector;
    this.behind = this.#scope ? Math.min(behind, 1) : behind;
    return { sql, log, logs, reader, state, scope: this.#scope, signal: this.#signal };
  }
}
