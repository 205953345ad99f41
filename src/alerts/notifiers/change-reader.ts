import type { LogFleet } from '../../fleet/log-fleet.js';
import type { FleetChange } from '../../fleet/types.js';
import type { Sender } from '../delivery/sender.js';
import { entryFilterOf } from '../filter.js';
import type { Subject, Tracked } from '../records.js';
import { findEntries, ifDropped } from './log-reader.js';
import type { Outbox } from './outbox.js';
import { Selector, type Candidates } from './selector.js';
import type { Subjects } from './subjects.js';

const STEP = 1000;
/** One search covers no more sequence numbers, so that it ends within the time limit of a scan. */
const SEARCH_SPAN = 100_000;

type Change = Pick<FleetChange, 'action' | 'quiet' | 'into'> & Pick<Subject, 'id' | 'severity' | 'version'>;

/** Fills a webhook's outbox from two cursors: the fleet's changes, and the log, since a repeat makes no change. */
export class ChangeReader {
  readonly #sender: Sender;
  readonly #outbox: Outbox;
  readonly #subjects: Subjects;
  readonly #selector: Selector;
  readonly #fleet: LogFleet;
  #hasMissedChanges = false;

  constructor(sender: Sender, outbox: Outbox, subjects: Subjects) {
    this.#sender = sender;
    this.#outbox = outbox;
    this.#subjects = subjects;
    this.#selector = new Selector(sender, subjects);
    this.#fleet = sender.services.fleet.in(sender.webhook.log);
  }

  /** Reads to the end of both. */
  async read(): Promise<void> {
    const { webhook, progress, signal } = this.#sender;
    if (webhook.afterChange === undefined) progress.lastBeforeUpgrade ??= await this.#lastSequence();
    for (;;) {
      signal.throwIfAborted();
      const page = await this.#fleet.readChanges(progress.change ?? webhook.afterChange ?? 0, STEP);
      this.#hasMissedChanges ||= page.gap !== undefined || page.resetFrom !== undefined;
      if (page.isRebuilding || this.#hasMissedChanges) this.#outbox.areTablesComplete = false;
      while (progress.position < page.projected) await this.#readEntries(page.projected);
      await this.#applyChanges(page.changes, page.position);
      if (!page.isLast) continue;
      if (!this.#outbox.areTablesComplete && !page.isRebuilding) await this.#compareAll();
      return;
    }
  }

  async #lastSequence(): Promise<number> {
    const { services, webhook } = this.#sender;
    return (await services.logs.store.describeLog(webhook.log).catch(ifDropped({ last: 0 }))).last;
  }

  /** Finds what no change tells of: the endings of an upgrade or a repair, and after a gap, escalations too. */
  async #compareAll(): Promise<void> {
    // The review keeps such an escalation only if the severity is now worse than was told.
    const edit = (_id: string, tracked: Tracked | undefined): Tracked | undefined =>
      tracked && this.#hasMissedChanges
        ? { escalation: { severity: tracked.report.severity }, ...tracked }
        : tracked;
    this.#outbox.areTablesComplete = true;
    try {
      for await (const page of this.#outbox.pages('all'))
        await this.#outbox.review(
          page.map(({ report }) => report.id),
          edit,
        );
      this.#hasMissedChanges = false;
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
    const ids = await this.#subjects.idsOfEntries(sequences);
    const subjects = await this.#untracked([...ids.values()]);
    const candidates: Candidates = new Map();
    for (const [sequence, id] of ids) {
      const subject = subjects.get(id);
      // A late entry of what is over is no news.
      if (subject && subject.state !== 'resolved') candidates.set(sequence, subject);
    }
    const selected = await this.#selector.byEntries(candidates);
    const position = sequences[STEP - 1] ?? end;
    await this.#outbox.review([...selected.keys()], (id, tracked) => tracked ?? selected.get(id), {
      position,
    });
  }

  async #applyChanges(all: FleetChange[], position: number): Promise<void> {
    const { webhook, progress } = this.#sender;
    const changes = all.flatMap((change): Change[] => {
      const isOnSituation = 'situation' in change;
      const { id, severity, version } = isOnSituation ? change.situation : change.incident;
      return isOnSituation === (webhook.on === 'situations') ? [{ ...change, id, severity, version }] : [];
    });
    const selected = await this.#select(changes);
    const escalations = new Map<string, Tracked['escalation']>();
    for (const { id, action, quiet, severity, version } of changes)
      if (action === 'escalated' && !quiet) escalations.set(id, { severity, version });
    const ids = new Set([...changes.map(({ id }) => id), ...selected.keys(), ...(progress.merged ?? [])]);
    const edit = (id: string, tracked: Tracked | undefined): Tracked | undefined =>
      tracked ? { ...tracked, escalation: escalations.get(id) ?? tracked.escalation } : selected.get(id);
    await this.#outbox.review([...ids], edit, { change: position });
  }

  /** What becomes news with no new entry: it was split off, merged, reopened or got worse, or is over already. */
  async #select(changes: Change[]): Promise<Map<string, Tracked>> {
    const tracked = await this.#outbox.tracked([...new Set(changes.map(({ id }) => id))]);
    const idsWith = (...actions: Change['action'][]): string[] =>
      changes.filter(({ action, quiet }) => !quiet && actions.includes(action)).map(({ id }) => id);
    // Even a quiet merge must not lose what was still to be told.
    const survivors = changes.flatMap(({ id, into, quiet }) => {
      const stage = tracked.get(id)?.stage;
      return into && stage && (!quiet || stage !== 'told') ? [into] : [];
    });
    const opened = new Set(idsWith('opened'));
    const news = await this.#untracked([...opened, ...idsWith('escalated', 'reopened'), ...survivors]);
    // An incident may have moved from a tracked situation to another. Every growing situation is `updated` too, so
    // these get only a short look.
    const mayHaveMoved = this.#sender.webhook.on === 'situations' && tracked.size > 0;
    const updated = await this.#untracked(
      mayHaveMoved ? idsWith('updated').filter((id) => !news.has(id)) : [],
    );
    const isNews = ({ id, state }: Subject): boolean => state !== 'resolved' || opened.has(id);
    return new Map([
      ...(await this.#selector.byLatestEntries([...updated.values()].filter(isNews), 1)),
      ...(await this.#selector.byLatestEntries([...news.values()].filter(isNews))),
    ]);
  }

  async #untracked(ids: string[]): Promise<Map<string, Subject>> {
    const distinct = [...new Set(ids)];
    const tracked = await this.#outbox.tracked(distinct);
    return this.#subjects.byId(distinct.filter((id) => !tracked.has(id)));
  }
}
