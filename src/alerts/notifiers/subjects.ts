import { knownError } from '../../catalogue/catalogue.js';
import { LogError } from '../../entry/status.js';
import type { LogFleet } from '../../fleet/log-fleet.js';
import type { Incident, IncidentState, Situation } from '../../fleet/types.js';
import type { Sender } from '../delivery/sender.js';
import type { Update } from '../messages/notification.js';
import { adviceIn } from '../messages/text.js';
import { isSituation, type Advice, type Subject } from '../records.js';
import { ifDropped, loadEntries } from './log-reader.js';

/** How many of a situation's unresolved incidents a message names. */
const MOST_LEFT = 10;

function ifGone(error: unknown): undefined {
  if (!(error instanceof LogError && ['LE_ERR_DONE', 'LE_ERR_NOFILE'].includes(error.code))) throw error;
}

/** Reads what a webhook is on, incidents or situations, so that the rest of the notifier is the same for both. */
export class Subjects {
  readonly #sender: Sender;
  readonly #fleet: LogFleet;
  readonly #areSituations: boolean;

  constructor(sender: Sender) {
    this.#sender = sender;
    this.#fleet = sender.services.fleet.in(sender.webhook.log);
    this.#areSituations = sender.webhook.on === 'situations';
  }

  /** As they stand now. The id of a situation that was merged gives the one that it became part of. */
  async byId(ids: string[]): Promise<Map<string, Subject>> {
    if (!this.#areSituations || ids.length === 0) return this.#incidentsById(ids);
    return this.#fleet.situationsById(ids).catch(ifDropped(new Map<string, Situation>()));
  }

  /** The same for what was seen before. A repair numbers situations anew, so one that is gone is sought by its worst incident. */
  async follow(known: Subject[]): Promise<Map<string, Subject>> {
    const found = await this.byId(known.map(({ id }) => id));
    const worst = await this.mainIncidents(known.filter(isSituation).filter(({ id }) => !found.has(id)));
    const successors = await this.byId([...worst.values()].flatMap((incident) => incident?.situation ?? []));
    for (const [id, incident] of worst) {
      const successor = successors.get(incident?.situation ?? '');
      if (successor) found.set(id, successor);
    }
    return found;
  }

  /** The id of each entry's incident or situation, if it has one. */
  async idsOfEntries(sequences: number[]): Promise<Map<number, string>> {
    const ids = await this.#fleet.incidentIdsOf(sequences);
    if (!this.#areSituations) return ids;
    const incidents = await this.#incidentsById([...new Set(ids.values())]);
    return new Map(
      [...ids].flatMap(([sequence, id]): [number, string][] => {
        const situation = incidents.get(id)?.situation;
        return situation === undefined ? [] : [[sequence, situation]];
      }),
    );
  }

  /** By the subject's id: the incident itself, or the situation's worst. */
  async mainIncidents(subjects: Subject[]): Promise<Map<string, Incident | undefined>> {
    const worst = await this.#incidentsById(
      subjects.filter(isSituation).map(({ worstIncident }) => worstIncident),
    );
    return new Map(subjects.map((one) => [one.id, isSituation(one) ? worst.get(one.worstIncident) : one]));
  }

  /** Pages of a situation's unresolved incidents, or of all once it is resolved. */
  async *incidentsIn({ id, state }: Situation, limit: number): AsyncGenerator<Incident[], void> {
    const states: IncidentState[] = state === 'resolved' ? [state] : ['open', 'acknowledged'];
    for (let cursor: string | undefined; ;) {
      const page = await this.#fleet.incidents({ states, situation: id, limit, cursor }).catch(ifGone);
      yield page?.incidents ?? [];
      if (!page?.hasMore || page.next === null) return;
      cursor = page.next;
    }
  }

  /** Adds what the main incident's latest entry and the catalogue say. An ending repeats what was told. */
  async withAdvice(updates: Update[]): Promise<Update[]> {
    const fresh = updates.filter(({ told, isResolved }) => !told || !isResolved);
    const main = await this.mainIncidents(fresh.map(({ report }) => report));
    const sequences = [...main.values()].flatMap((incident) => incident?.lastSequence ?? []);
    const adviceByEntry = new Map<number | undefined, Advice>();
    for await (const entry of loadEntries(this.#sender, sequences))
      adviceByEntry.set(entry.sequence, adviceIn(entry));
    const advised: Update[] = [];
    for (const update of updates) {
      const { report, told, isResolved } = update;
      const incident = main.get(report.id);
      const { description, actions } = adviceByEntry.get(incident?.lastSequence) ?? told ?? {};
      const meaning = incident ? knownError(incident)?.meaning : told?.meaning;
      const left = isSituation(report) && { left: isResolved ? [] : await this.#leftOf(report, incident) };
      advised.push({ ...update, report: { ...report, description, actions, meaning, ...left } });
    }
    return advised;
  }

  /** The worst comes first, since the advice is about it. */
  async #leftOf(situation: Situation, worst: Incident | undefined): Promise<Incident[]> {
    const first = worst ? [worst] : [];
    if (situation.unresolved <= first.length) return first;
    const { value: page } = await this.incidentsIn(situation, MOST_LEFT).next();
    return [...first, ...(page ?? []).filter(({ id }) => id !== worst?.id)].slice(0, MOST_LEFT);
  }

  async #incidentsById(ids: string[]): Promise<Map<string, Incident>> {
    const none = new Map<string, Incident>();
    return ids.length === 0 ? none : this.#fleet.incidentsById(ids).catch(ifDropped(none));
  }
}
