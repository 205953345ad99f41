import { inflateSync } from 'node:zlib';
import type { Transaction } from '../../log/tables.js';
import type { Expression } from '../../match/expression.js';
import { CHANGES, type ChangeRow } from '../tables/changes.js';
import { HOSTS, newHost } from '../tables/hosts.js';
import { FORMER_INCIDENTS, type Acknowledgement, type FormerIncident } from '../tables/incidents.js';
import { SILENCES } from '../tables/settings.js';
import type { FleetState } from '../tables/state.js';
import type { Db } from '../tables/table.js';

/*
 * Format 2 kept a log's fleet in records under `fleet/LOG/`. This moves what people and hosts said into the tables, in
 * one commit. The incidents themselves are then rebuilt from the log, and take their ids from `former_incidents`.
 */

interface Head {
  position: number;
  lastId: number;
  watchedAt: number;
  downMs: number;
  overflowedAt: number;
}

interface HostRecord {
  node: string;
  lastSeen?: number;
  machineId?: string;
  every?: { text: string; ms: number };
  /** On a clock that is behind by the head's `downMs`. */
  quietSince?: number;
  isSilent?: boolean;
}

interface SilenceRecord {
  id: string;
  filter?: Expression;
  scope?: Expression;
  startsAt: number;
  endsAt: number;
  comment?: string;
  createdBy: string;
}

/** Up to 500 incidents, which replace what earlier segments have under their ids. */
interface Segment {
  /** CELLS numbers for each incident, most of them as differences. */
  cells: number[];
  extras: Record<
    number,
    {
      end?: { cut: [number, number]; at: number; by?: string };
      acknowledged?: Acknowledgement;
      note?: string;
    }
  >;
  gone: number[];
}

const CELLS = { each: 20, idStep: 0, firstSequence: 2, sequenceSpan: 17 };

function formerIncidentsIn(segments: string[]): FormerIncident[] {
  const incidents = new Map<number, FormerIncident>();
  for (const value of segments) {
    const json = inflateSync(Buffer.from(JSON.parse(value) as string, 'base64')).toString();
    const { cells, extras, gone } = JSON.parse(json) as Segment;
    for (const id of gone) incidents.delete(id);
    for (let [at, id] = [0, 0]; at < cells.length; at += CELLS.each) {
      const cell = (offset: number): number => cells[at + offset] ?? 0;
      id += cell(CELLS.idStep);
      const { end, acknowledged = null, note = null } = extras[id] ?? {};
      const resolved = end?.by === undefined ? null : { by: end.by, at: end.at, time: end.cut[0] };
      const lastSequence = cell(CELLS.firstSequence) + cell(CELLS.sequenceSpan);
      incidents.set(id, { id, lastSequence, handling: { acknowledgement: acknowledged, note, resolved } });
    }
  }
  // A failover could leave two incidents with one entry's number. The newer is the one that the log has.
  return [
    ...new Map(
      [...incidents.values()].sort((a, b) => a.id - b.id).map((one) => [one.lastSequence, one]),
    ).values(),
  ];
}

/** What people did, as lines of history. They have no snapshot, so they are never streamed. */
function historyOf(state: FleetState, { id, handling }: FormerIncident): ChangeRow[] {
  const now = Date.now();
  const { acknowledgement, note, resolved } = handling;
  const acknowledgedAt = acknowledgement?.at === undefined ? undefined : Date.parse(acknowledgement.at);
  const lines = [
    acknowledgement && {
      action: 'acknowledged' as const,
      author: acknowledgement.by ?? null,
      at: acknowledgedAt ?? now,
      note: null,
    },
    // Format 2 did not keep who wrote a note, or when.
    note !== null && {
      action: 'noted' as const,
      author: 'unknown',
      at: acknowledgedAt ?? resolved?.at ?? now,
      note,
    },
    resolved && { action: 'resolved' as const, author: resolved.by, at: resolved.at, note: null },
  ];
  const rest = {
    subject: 'incident',
    subjectId: id,
    mergedInto: null,
    isQuiet: true,
    batch: null,
    undo: null,
    snapshot: null,
  } as const;
  return lines.flatMap((line) => (line ? { number: ++state.lastChange, ...line, ...rest } : []));
}

async function importHosts(db: Db<Transaction>, records: HostRecord[], { downMs }: Head): Promise<void> {
  // A heartbeat may have come in since the service started.
  const current = new Map((await HOSTS.select(db)).map((host) => [host.node, host]));
  const hosts = records
    .filter(({ node }) => node !== '')
    .map(({ node, lastSeen = 0, machineId = null, every, quietSince, isSilent }) => {
      const host = current.get(node) ?? newHost(node);
      return {
        ...host,
        machineId,
        heartbeatAt: Math.max(host.heartbeatAt, lastSeen),
        every: host.every ?? every?.text ?? null,
        everyMs: host.everyMs ?? every?.ms ?? null,

        quietSince: quietSince === undefined ? 0 : quietSince + downMs,
        silentAfter: isSilent ? lastSeen : null,
      };
    });
  await HOSTS.save(db, hosts);
}

/** Does nothing for a log that format 2 kept no fleet of. */
export async function importFormat2(db: Db<Transaction>, state: FleetState): Promise<void> {
  const { sql, log } = db;
  const range = { low: `fleet/${log}/`, high: `fleet/${log}/~`, expiry: `expired/${log}` };
  const where = '(key >= :low AND key < :high) OR key = :expiry';
  const records = await sql.rows<[key: string, value: string]>(
    `SELECT key, value FROM records WHERE ${where} ORDER BY key`,
    range,
  );
  const valuesUnder = (name: string): string[] =>
    records.flatMap(([key, value]) => (key.startsWith(range.low + name) ? value : []));
  const parsed = <Value>(name: string): Value[] =>
    valuesUnder(name).map((value) => JSON.parse(value) as Value);
  const [head] = parsed<Head>('head');
  if (!head) return;

  await importHosts(db, parsed<HostRecord>('host/'), head);
  await SILENCES.save(
    db,
    parsed<SilenceRecord>('silence/').map((silence) => ({
      filter: null,
      scope: null,
      comment: null,
      ...silence,
    })),
  );
  const incidents = formerIncidentsIn(valuesUnder('runs/'));
  await FORMER_INCIDENTS.save(db, incidents);
  await CHANGES.save(
    db,
    incidents.flatMap((incident) => historyOf(state, incident)),
  );
  await sql.rows(`DELETE FROM records WHERE ${where}`, range);
  const { position, lastId, watchedAt, overflowedAt } = head;
  Object.assign(state, {
    rebuild: { upTo: position, isUpgrade: true },
    lastIncident: lastId,
    silencesDueAt: 0,
    watchedAt,
    overflowedAt,
  });
}
