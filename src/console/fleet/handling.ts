// What a person can do to an incident, and in the same way to a whole situation.
import { LogError, type Client, type IncidentQuery } from '../../client/index.js';
import type {
  HistoryItem,
  Incident,
  IncidentChange,
  IncidentState,
  Situation,
  Undoable,
} from '../../fleet/types.js';
import type { Notice } from '../session.js';
import { ago } from '../time.js';
import { allIncidents, matchOf, nameOf } from './incidents.js';

export type Subject = Incident | Situation;

export const SILENCE_HOURS = 4;

export const DONE: Record<IncidentState, string> = {
  open: 'Reopened',
  acknowledged: 'Acknowledged',
  resolved: 'Resolved',
};

export function isSituation(subject: Subject): subject is Situation {
  return 'because' in subject;
}

export function titleOf(subject: Subject): string {
  return isSituation(subject) ? `“${subject.title}”` : nameOf(subject);
}

/** The query for its unresolved incidents. */
export function incidentsOf(subject: Subject): IncidentQuery {
  return isSituation(subject) ? { situation: subject.id } : { id: subject.id };
}

export function historyOf(client: Client, subject: Subject, signal?: AbortSignal): Promise<HistoryItem[]> {
  return (isSituation(subject) ? client.situationHistory : client.incidentHistory)(subject.id, { signal });
}

const ACTION_WORDS: Record<HistoryItem['action'], string> = {
  opened: 'opened it',
  escalated: 'found it worse',
  acknowledged: 'acknowledged it',
  unacknowledged: 'took back the acknowledgement',
  noted: 'changed the note',
  resolved: 'resolved it',
  reopened: 'reopened it',
  silenced: 'silenced it',
  unsilenced: 'ended its silence',
  undone: 'undid a change',
  merged: 'merged it with another',
  removed: 'removed its entries',
  updated: 'updated it',
};

export function describeAction({ action, note }: Pick<HistoryItem, 'action' | 'note'>): string {
  if (action === 'noted') return note === '' ? 'removed the note' : 'wrote a note';
  return ACTION_WORDS[action];
}

export function isConflict(error: unknown): boolean {
  return error instanceof LogError && error.status === 412;
}

/** The error for a click on something that has changed since it was loaded. It names who changed it. */
export function conflictError(title: string, history: HistoryItem[]): Error {
  const last = history.findLast(({ action }) => action !== 'silenced' && action !== 'unsilenced');
  const what = last ? `${last.by} ${describeAction(last)} ${ago(last.at)}` : 'somebody else changed it first';
  return new Error(`Nothing was done to ${title}: ${what}.`);
}

/** Fails, and changes nothing, if somebody has changed it since it was loaded. */
export async function update(client: Client, subject: Subject, change: IncidentChange): Promise<Undoable> {
  const send = isSituation(subject) ? client.updateSituation : client.updateIncident;
  try {
    return await send(subject.id, change, { ifMatch: subject.version });
  } catch (error) {
    throw isConflict(error) ? conflictError(titleOf(subject), await historyOf(client, subject)) : error;
  }
}

export function undoable(client: Client, text: string, { change }: Undoable): Notice {
  return { text, ...(change && { undo: () => client.undo(change) }) };
}

export async function setState(client: Client, subject: Subject, state: IncidentState): Promise<Notice> {
  return undoable(client, `${DONE[state]} ${titleOf(subject)}.`, await update(client, subject, { state }));
}

/** Silences the errors of the incidents that `query` selects, on their hosts and resources. */
export async function silence(client: Client, query: IncidentQuery, title: string): Promise<Notice> {
  const incidents = await allIncidents(client, query);
  if (incidents.length === 0) throw new Error(`Nothing was done to ${title}: it has been resolved.`);
  if (incidents.every(({ silenced }) => silenced))
    throw new Error(`Nothing was done to ${title}: it is silenced already.`);
  const { id } = await client.addSilence({ match: matchOf(incidents), for: `${SILENCE_HOURS}h` });
  return { text: `Silenced ${title} for ${SILENCE_HOURS} hours.`, undo: () => client.removeSilence(id) };
}
