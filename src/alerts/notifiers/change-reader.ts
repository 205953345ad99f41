import { SEVERITIES } from '../../entry/severity.js';
import type { LogFleet } from '../../fleet/log-fleet.js';
import type { FleetChange, Incident } from '../../fleet/types.js';
import { allOf, anyOf, type Expression } from '../../match/expression.js';
import type { Sender } from '../delivery/sender.js';
import { admitsSeverity, entryFilterOf, givenSeverity } from '../filter.js';
import type { Tracked } from '../records.js';
import { isStale } from '../settings.js';
import { findEntries, ifDropped, loadEntries } from './log-reader.js';
import type { Outbox } from './outbox.js';

const STEP = 1000;
/** One search covers no more sequence numbers, so that it ends within the time limit of a scan. */
const SEARCH_SPAN = 100_000;

/** The entries that incidents were made of before format 3. */
const PROBLEMS: Expression = { op: 'ge', field: 'severity', value: 'warning' };

/** An incident that is not tracked, by the number of one of its entries. */
type Candidates = Map<number, Incident>;

/** Fills a webhook's outbox from two cursors: the fleet's changes, and the log, since a repeat makes no change. */
export class ChangeReader {
  readonly #sender: Sender;
  readonly #outbox: Outbox;
  readonly #fleet: LogFleet;

  constructor(sender: Sender, outbox: Outbox) {
    this.#sender = sender;
    this.#outbox = outbox;
    this.#fleet = sender.services.fleet.in(sender.webhook.log);
  }

  /** Reads to the end of both. */
  async read(): Promise<void> {
    const { webhook, progress, signal } = this.#sender;
    if (webhook.afterChange === undefined) progress.lastBeforeUpgrade ??= await this.#lastSequence();
    for (;;) {
      signal.throwIfAborted();
      const page = await this.#fleet.readChanges(progress.change ?? webhook.afterChange ?? 0, STEP);
      if (page.gap || page.resetFrom !== undefined) this.#outbox.areTablesComplete = false;
      while (progress.position < page.projected) await this.#readEntries(page.projected);
      await this.#applyChanges(page.changes, page.position);
      if (page.changes.length === STEP) continue;
      if (!this.#outbox.areTablesComplete && page.behind === 0) await this.#compareAll();
      return;
    }
  }

  async #lastSequence(): Promise<number> {
    const { services, webhook } = this.#sender;
    return (await services.logs.store.describeLog(webhook.log).catch(ifDropped({ last: 0 }))).last;
  }

  /** Finds the endings that no change tells of: after an upgrade, a repair, or a gap in the changes. */
  async #compareAll(): Promise<void> {
    this.#outbox.areTablesComplete = true;
    try {
      for await (const page of this.#outbox.pages('all'))
        await this.#outbox.review(page.map(({ report }) => report.id));
    } catch (error) {
      this.#outbox.areTablesComplete = false;
      throw error;
    }
  }

  async #readEntries(projected: number): Promise<void> {
    const { webhook, progress } = this.#sender;
    // The numbers can have wide gaps, so the span starts at the next entry.
    const [start = projected] = await findEntries(
      this.#sender,
      undefined,
      [progress.position + 1, projected],
      1,
    );
    const end = Math.min(projected, start + SEARCH_SPAN);
    const sequences = await findEntries(this.#sender, entryFilterOf(webhook), [start, end], STEP);
    const incidentIds = await this.#fleet.incidentIdsOf(sequences);
    const incidents = await this.#untracked([...incidentIds.values()]);
    const candidates: Candidates = new Map();
    for (const [sequence, id] of incidentIds) {
      const incident = incidents.get(id);
      // A late entry of an incident that is over is no news.
      if (incident && incident.state !== 'resolved') candidates.set(sequence, incident);
    }
    const wanted = await this.#wanted(candidates);
    await this.#outbox.review([...wanted.keys()], (id) => wanted.get(id), {
      position: sequences[STEP - 1] ?? end,
    });
  }

  /** A change can also bring an incident that no new entry does: one that was split off, got worse, was reopened, or is over. */
  async #applyChanges(all: FleetChange[], position: number): Promise<void> {
    const changes = all.flatMap((change) =>
      'incident' in change ? [{ ...change, id: change.incident.id }] : [],
    );
    const news = changes.filter(
      ({ quiet, action }) => !quiet && ['opened', 'escalated', 'reopened', 'merged'].includes(action),
    );
    const opened = new Set(news.filter(({ action }) => action === 'opened').map(({ id }) => id));
    const incidents = [...(await this.#untracked(news.map(({ id, into }) => into ?? id))).values()];
    const candidates = incidents.filter(({ id, state }) => state !== 'resolved' || opened.has(id));
    const wanted = await this.#wanted(
      new Map(candidates.map((incident) => [incident.lastSequence, incident])),
    );
    const ids = [...new Set([...changes.map(({ id }) => id), ...wanted.keys()])];
    const escalations = new Map(
      news
        .filter(({ action }) => action === 'escalated')
        .map(({ id, incident: { severity, version } }) => [id, { severity, version }]),
    );
    const edit = (id: string, tracked: Tracked | undefined): Tracked | undefined =>
      tracked ? { ...tracked, escalation: escalations.get(id) ?? tracked.escalation } : wanted.get(id);
    await this.#outbox.review(ids, edit, { change: position });
  }

  async #untracked(ids: string[]): Promise<Map<string, Incident>> {
    const distinct = [...new Set(ids)];
    const tracked = await this.#outbox.tracked(distinct);
    return this.#outbox.current(distinct.filter((id) => !tracked.has(id)));
  }

  /** Those of the candidates' entries that came after the webhook's start, and pass its filter. */
  async #passing(candidates: Candidates): Promise<number[]> {
    const { webhook, progress } = this.#sender;
    const { filter, after } = webhook;
    // An older release did not save its position past the entries that it had no use for, and they must not page now.
    const isNew: Expression = { op: 'gt', field: 'sequence', value: progress.lastBeforeUpgrade ?? 0 };
    const isNewOrWasWanted = anyOf([isNew, allOf([PROBLEMS, filter]) ?? PROBLEMS]);
    const passing: number[] = [];
    for (const severity of SEVERITIES.filter((one) => admitsSeverity(filter, one))) {
      const value = [...candidates.keys()]
        .filter((key) => key > after && candidates.get(key)?.severity === severity)
        .sort((a, b) => a - b);
      if (value.length === 0) continue;
      const all = allOf([
        { op: 'in', field: 'sequence', value },
        filter && givenSeverity(filter, severity),
        isNewOrWasWanted,
      ]);
      passing.push(
        ...(await findEntries(this.#sender, all, [value[0] ?? 0, value.at(-1) ?? 0], value.length)),
      );
    }
    return passing;
  }

  /** New records for the candidates with an entry that passes, and was not old on arrival. */
  async #wanted(candidates: Candidates): Promise<Map<string, Tracked>> {
    const { webhook, services } = this.#sender;
    const wanted = new Map<string, Tracked>();
    const sequences = await this.#passing(candidates);
    if (sequences.length === 0) return wanted;
    const wasSilenced = await services.fleet.silencer(webhook.log);
    for await (const entry of loadEntries(this.#sender, sequences)) {
      const report = candidates.get(entry.sequence);
      if (!report || isStale(entry, webhook) || wanted.get(report.id)?.stage === 'waiting') continue;
      wanted.set(report.id, { stage: wasSilenced(entry) ? 'held' : 'waiting', report });
    }
    return wanted;
  }
}
