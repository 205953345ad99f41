import { excerpt, invalid, LogError } from '../entry/status.js';
import type { Change } from '../log/store.js';
import { EVERYTHING, type Expression } from '../match/expression.js';
import { handled, resolvedBy, type Act } from './handling.js';
import { admitHost, parseEvery, startClock, uptimeAt } from './hosts.js';
import type { Keeper } from './keeper.js';
import { listIncidents, type IncidentSelection } from './listing.js';
import type { Outlook } from './outlook.js';
import type { Revision } from './revision.js';
import { runFilter, type Run } from './run.js';
import type { Scope } from '../match/scope.js';
import { addSilence, isWithin, silenceOf, type SilenceRequest } from './silences.js';
import type { Host, Incident, IncidentChange, IncidentPage, Silence } from './types.js';

/** Who changes something, and how that is put on record in the same commit. */
export interface Author {
  name: string;
  record: (
    label: string,
    details: Record<string, Expression | string | number | undefined>,
  ) => Promise<Change[]>;
}

function missing(what: string, list: string): LogError {
  return new LogError('LE_ERR_DONE', `There is no ${what}. GET /${list} lists them.`);
}

const noSuchHost = (node: string): LogError => missing(`host ${excerpt(node)}`, 'hosts');
const noSuchIncident = (): LogError => missing('incident with that id', 'incidents');

/** One log's hosts, incidents and silences, as far as a scope reaches. */
export class LogFleet {
  readonly #keeper: Keeper;
  readonly #scope: Scope;

  constructor(keeper: Keeper, scope: Scope) {
    this.#keeper = keeper;
    this.#scope = scope;
  }

  async hosts(): Promise<Host[]> {
    return (await this.#outlook()).hosts();
  }

  async host(node: string): Promise<Host> {
    const host = (await this.hosts()).find((known) => known.node === node);
    if (!host) throw noSuchHost(node);
    return host;
  }

  /** The caller has checked that the host is in scope, as for `expect`. */
  async heartbeat(node: string, every: string | undefined): Promise<void> {
    const { logs, log } = this.#keeper.subject;
    const sign = { node, at: Date.now(), every: every === undefined ? undefined : parseEvery(every) };
    await logs.store.describeLog(log);
    if (!(await this.#keeper.noteHeartbeat(sign))) throw this.#noRoom();
  }

  async expect(node: string, text: string, author: Author): Promise<Host> {
    const every = parseEvery(text);
    await this.#revise(async (revision) => {
      const host = admitHost(revision, this.#keeper.subject, node);
      if (!host) throw this.#noRoom();
      startClock(revision, Date.now());
      revision.setHost(node, { ...host, every, quietSince: uptimeAt(Date.now(), revision.head) });
      revision.also.push(...(await author.record('HOST_EXPECTED', { name: node, every: text })));
    });
    return this.host(node);
  }

  /** Its silence is then no problem any more. A host that has entries stays in the list. */
  async forget(node: string, author: Author): Promise<void> {
    await this.host(node);
    await this.#revise(async (revision) => {
      const host = revision.host(node);
      revision.setHost(node, host?.entries ? { ...host, every: undefined, isSilent: undefined } : undefined);
      for (const series of revision.seriesOn(node, ({ kind }) => kind === 'host')) {
        const run = revision.runsOf(series).at(-1);
        if (run) revision.replaceRun(run, resolvedBy(run, this.#actOf(author)));
      }
      revision.also.push(...(await author.record('HOST_FORGOTTEN', { name: node })));
    });
  }

  async incidents(selection: IncidentSelection): Promise<IncidentPage> {
    const behind = await this.#keeper.catchUp();
    const page = await listIncidents(await this.#keeper.outlook(this.#scope), selection);
    // The number would tell of entries out of scope.
    return { ...page, behind: this.#scope ? Math.min(behind, 1) : behind };
  }

  async incident(id: string): Promise<Incident> {
    const { outlook, visible } = await this.#find(id);
    return outlook.standing.describe(visible);
  }

  /** The filter for an incident's entries. While it lasts, its repeats pass too. */
  async filterOf(id: string): Promise<Expression> {
    const { outlook, whole } = await this.#find(id);
    return runFilter(whole, outlook.standing.stateOf(whole) !== 'resolved') ?? EVERYTHING;
  }

  /** `acknowledge` does the same to the entries that pass a filter. */
  async update(
    id: string,
    change: IncidentChange,
    author: Author,
    acknowledge: (filter: Expression | undefined, to: boolean) => Promise<unknown>,
  ): Promise<Incident> {
    const { whole, visible } = await this.#find(id);
    if (visible.count < whole.count)
      throw new LogError('EACCES', 'This incident takes a token with a wider scope to change.');
    const { state } = change;
    const run = await this.#revise(async (revision) => {
      const old = revision.base.runs.get(whole.id);
      if (!old) throw noSuchIncident();
      revision.replaceRun(old, handled(revision, old, change, this.#actOf(author)));
      const label = `INCIDENT_${state === 'open' ? 'REOPENED' : (state?.toUpperCase() ?? 'NOTED')}`;
      revision.also.push(
        ...(await author.record(label, {
          id,
          name: [old.node, old.resource, old.name].filter(Boolean).join(' '),
          count: old.count,
        })),
      );
      return old;
    });
    if (state === 'acknowledged' || (state === 'open' && run.acknowledged))
      await acknowledge(runFilter(run), state === 'acknowledged');
    return this.incident(id);
  }

  /** Those that have not ended, the first to end first. */
  async silences(): Promise<Silence[]> {
    await this.#keeper.catchUp();
    const now = Date.now();
    return [...this.#keeper.ledger.silences.values()]
      .filter((silence) => silence.endsAt > now && isWithin(silence, this.#scope))
      .sort((a, b) => a.endsAt - b.endsAt)
      .map((silence) => silenceOf(silence, now));
  }

  addSilence(request: SilenceRequest, author: Author): Promise<Silence> {
    return this.#revise(async (revision) => {
      const now = Date.now();
      const silence = silenceOf(
        addSilence(revision, request, this.#scope, this.#keeper.subject.logs.limits.silences, now),
        now,
      );
      const { id, match, startsAt, endsAt } = silence;
      revision.also.push(
        ...(await author.record('SILENCE_CREATED', { id, filter: match, startsAt, endsAt })),
      );
      return silence;
    });
  }

  endSilence(id: string, author: Author): Promise<void> {
    return this.#revise(async (revision) => {
      const [silence, now] = [revision.base.silences.get(id), Date.now()];
      if (!silence || silence.endsAt <= now || !isWithin(silence, this.#scope))
        throw missing('silence with that id', 'silences');
      revision.silences.set(id, { ...silence, endsAt: now });
      revision.also.push(
        ...(await author.record('SILENCE_ENDED', { id, filter: silenceOf(silence, now).match })),
      );
    });
  }

  /** For a log that was dropped, so that one made under the same name starts afresh. */
  erase(): Promise<void> {
    return this.#keeper.erase();
  }

  async #find(id: string): Promise<{ outlook: Outlook; whole: Run; visible: Run }> {
    const outlook = await this.#outlook();
    const whole = outlook.standing.run(id);
    const [visible] = await outlook.visibleOf(whole ? [whole] : []);
    if (!whole || !visible) throw noSuchIncident();
    return { outlook, whole, visible };
  }

  async #outlook(): Promise<Outlook> {
    await this.#keeper.catchUp();
    return this.#keeper.outlook(this.#scope);
  }

  async #revise<Result>(plan: (revision: Revision) => Promise<Result>): Promise<Result> {
    await this.#keeper.catchUp();
    return this.#keeper.ledger.revise(plan);
  }

  #actOf({ name }: Author): Act {
    return { by: name, now: Date.now(), idleMs: this.#keeper.subject.idleMs };
  }

  #noRoom(): LogError {
    return invalid(
      `This log already has ${this.#keeper.subject.logs.limits.hosts} hosts, the most allowed. Use another log, or clear and forget some.`,
    );
  }
}
