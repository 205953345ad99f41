import { formatTime } from '../../entry/rfc3339.js';
import { compareText } from '../../match/text.js';
import { CHANGES, type ChangeRow } from '../tables/changes.js';
import type { Db } from '../tables/table.js';
import type { HistoryItem } from '../types.js';
import { findIncident } from './incidents.js';
import type { Query } from './query.js';
import { isWhole } from './scope.js';
import { findSituation, findWithIncidents } from './situations.js';

/** The author of what the service does by itself. */
export const SERVICE = 'errlogd';

export function historyItemOf({ at, author, action, note }: ChangeRow): HistoryItem {
  return { at: formatTime(at), by: author ?? SERVICE, action, note: note ?? undefined };
}

async function changesOf(db: Db, subject: 'incident' | 'situation', ids: number[]): Promise<ChangeRow[]> {
  const where = "subject = :subject AND subject_id = :id AND action <> 'updated'";
  const rows = await CHANGES.selectForEach(
    db,
    where,
    ids.map((id) => ({ subject, id })),
  );
  return rows.sort((a, b) => a.number - b.number);
}

/** Old backlogs add no changes, so a history may lack its opening. */
function withOpening(rows: ChangeRow[], first: number): HistoryItem[] {
  const items = rows.map(historyItemOf);
  if (items[0]?.action === 'opened') return items;
  const [at = ''] = [formatTime(first), ...items.map((item) => item.at)].sort(compareText);
  return [{ at, by: SERVICE, action: 'opened' }, ...items];
}

/** One change for each request of a person, without its note, which may be about what is out of scope. */
function personalOf(rows: ChangeRow[]): ChangeRow[] {
  const personal = rows.filter(({ author }) => author !== null);
  return [...new Map(personal.map((row) => [`${row.at} ${row.action}`, { ...row, note: null }])).values()];
}

export async function incidentHistory(query: Query, id: string): Promise<HistoryItem[]> {
  const { row, visible } = await findIncident(query, id);
  const rows = await changesOf(query, 'incident', [row.id]);
  return withOpening(isWhole(visible, row) ? rows : personalOf(rows), visible.first);
}

export async function situationHistory(query: Query, id: string): Promise<HistoryItem[]> {
  const visible = query.scope ? await findWithIncidents(query, id) : undefined;
  const { id: number, first } = visible?.row ?? (await findSituation(query, id));
  if (!visible || visible.isWhole) return withOpening(await changesOf(query, 'situation', [number]), first);
  return withOpening(
    personalOf(
      await changesOf(
        query,
        'incident',
        visible.incidents.map((incident) => incident.id),
      ),
    ),
    first,
  );
}

/** Who last changed it and how, for a caller whose If-Match is stale. */
export async function lastChangeOf(
  db: Db,
  subject: 'incident' | 'situation',
  id: number,
): Promise<HistoryItem | undefined> {
  const [row] = await CHANGES.select(
    db,
    'subject = :subject AND subject_id = :id ORDER BY number DESC LIMIT 1',
    { subject, id },
  );
  return row && historyItemOf(row);
}
