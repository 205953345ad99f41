import { SEVERITIES } from '../../entry/severity.js';
import type { Situation } from '../../fleet/types.js';
import { allOf, anyOf, type Expression } from '../../match/expression.js';
import type { Sender } from '../delivery/sender.js';
import { admitsSeverity, givenSeverity } from '../filter.js';
import { isSituation, type Subject, type Tracked } from '../records.js';
import { isStale } from '../settings.js';
import { findEntries, loadEntries } from './log-reader.js';
import type { Subjects } from './subjects.js';

const PAGE = 1000;

/** The entries that incidents were made of before format 3. */
const PROBLEMS: Expression = { op: 'ge', field: 'severity', value: 'warning' };

/** Incidents or situations, each under the numbers of some of its entries. */
export type Candidates = Map<number, Subject>;

/** Decides which incidents or situations a webhook starts to track, and makes their first records. */
export class Selector {
  readonly #sender: Sender;
  readonly #subjects: Subjects;

  constructor(sender: Sender, subjects: Subjects) {
    this.#sender = sender;
    this.#subjects = subjects;
  }

  /** Those with an entry that passes the filter, and was not old on arrival. */
  async byEntries(candidates: Candidates): Promise<Map<string, Tracked>> {
    const { webhook, services } = this.#sender;
    const selected = new Map<string, Tracked>();
    const sequences = await this.#passing(candidates);
    if (sequences.length === 0) return selected;
    const wasSilenced = await services.fleet.silencer(webhook.log);
    for await (const entry of loadEntries(this.#sender, sequences)) {
      const report = candidates.get(entry.sequence);
      if (!report || isStale(entry, webhook) || selected.get(report.id)?.stage === 'waiting') continue;
      selected.set(report.id, { stage: wasSilenced(entry) ? 'held' : 'waiting', report });
    }
    return selected;
  }

  /** The same, by the latest entry of each incident. `mostPages` limits how much of a situation is looked at. */
  async byLatestEntries(all: Subject[], mostPages = Infinity): Promise<Map<string, Tracked>> {
    const subjects = all.filter(({ severity }) => admitsSeverity(this.#sender.webhook.filter, severity));
    const main = await this.#subjects.mainIncidents(subjects);
    const selected = await this.byEntries(
      new Map(subjects.map((one) => [main.get(one.id)?.lastSequence ?? 0, one])),
    );
    for (const situation of subjects.filter(isSituation)) {
      if (selected.has(situation.id) || situation.incidents === 1) continue;
      const tracked = await this.#byItsIncidents(situation, mostPages);
      if (tracked) selected.set(situation.id, tracked);
    }
    return selected;
  }

  async #byItsIncidents(situation: Situation, mostPages: number): Promise<Tracked | undefined> {
    let pages = 0;
    for await (const page of this.#subjects.incidentsIn(situation, PAGE)) {
      const selected = await this.byEntries(
        new Map(page.map(({ lastSequence }) => [lastSequence, situation])),
      );
      if (selected.size > 0 || ++pages >= mostPages) return selected.get(situation.id);
    }
    return undefined;
  }

  /** Those of the entries that came after the webhook's start, and pass its filter. */
  async #passing(candidates: Candidates): Promise<number[]> {
    const { webhook, progress } = this.#sender;
    const { filter, after } = webhook;
    // An older release did not save its position past the entries that it had no use for, and they must not page now.
    const isNew: Expression = { op: 'gt', field: 'sequence', value: progress.lastBeforeUpgrade ?? 0 };
    const isNewOrWasWanted = anyOf([isNew, allOf([PROBLEMS, filter]) ?? PROBLEMS]);
    const sequences = [...candidates.keys()].filter((sequence) => sequence > after).sort((a, b) => a - b);
    const passing: number[] = [];
    for (const severity of SEVERITIES.filter((one) => admitsSeverity(filter, one))) {
      const value = sequences.filter((sequence) => candidates.get(sequence)?.severity === severity);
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
}
