import { Table } from './table.js';

/*
 * A heartbeat takes no lock, so each writer of a host's row saves only columns of its own. A time of 0 means never.
 */

/** The projector's columns. */
export interface HostEntries {
  node: string;
  entries: number;
  openIncidents: number;
  /** When its last entry arrived. */
  entryAt: number;
  machineId: string | null;
  /** The timestamp of the entry that gave `machineId`. */
  machineIdAt: number;
}

/** The columns of the watch for silent hosts. */
export interface HostWatch {
  node: string;
  /** Silence is counted from here at the earliest: from when it was first expected, plus time that the service was down. */
  quietSince: number;
  /** Set while it is reported silent: its last sign of life before that. */
  silentAfter: number | null;
}

export interface HostExpectation extends HostWatch {
  every: string | null;
  everyMs: number | null;
}

export interface HostTags {
  node: string;
  tags: Record<string, string> | null;
}

export interface HostRow extends HostEntries, HostExpectation, HostTags {
  heartbeatAt: number;
}

const ENTRIES = {
  node: 'plain',
  entries: 'plain',
  openIncidents: 'plain',
  entryAt: 'plain',
  machineId: 'plain',
  machineIdAt: 'plain',
} as const;
const WATCH = { node: 'plain', quietSince: 'plain', silentAfter: 'plain' } as const;
const EXPECTATION = { ...WATCH, every: 'plain', everyMs: 'plain' } as const;

export const HOST_ENTRIES = new Table<HostEntries>('hosts', 1, ENTRIES);
export const HOST_WATCH = new Table<HostWatch>('hosts', 1, WATCH);
export const HOST_EXPECTATIONS = new Table<HostExpectation>('hosts', 1, EXPECTATION);
export const HOST_TAGS = new Table<HostTags>('hosts', 1, { node: 'plain', tags: 'json' });
export const HOSTS = new Table<HostRow>('hosts', 1, {
  ...ENTRIES,
  ...EXPECTATION,
  tags: 'json',
  heartbeatAt: 'plain',
});

export function newHost(node: string): HostRow {
  return {
    node,
    entries: 0,
    openIncidents: 0,
    entryAt: 0,
    machineId: null,
    machineIdAt: 0,
    heartbeatAt: 0,
    every: null,
    everyMs: null,
    quietSince: 0,
    silentAfter: null,
    tags: null,
  };
}

export function lastSeenOf({ entryAt, heartbeatAt }: HostRow): number {
  return Math.max(entryAt, heartbeatAt);
}

/** A name that was expected by mistake has entries only in its name, and none of its own. */
export const IS_LISTED = '(entry_at > 0 OR heartbeat_at > 0 OR every IS NOT NULL OR tags IS NOT NULL)';
export const IS_SILENT = '(silent_after >= entry_at AND silent_after >= heartbeat_at)';
