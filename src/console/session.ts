import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Grant } from '../access/types.js';
import type { Client, Entry, Stats, StatsQuery } from '../client/index.js';
import type { Query } from './filter.js';
import { useLoad, type Go, type Loaded } from './hooks.js';
import type { Right } from './service/rights.js';
import type { ShownZone } from './time.js';
import type { View } from './view.js';

export interface Notice {
  text: string;
  /** A notice with details stays until it is dismissed. */
  details?: string[];
  undo?: () => Promise<unknown>;
}

/** What every part of the page shares. */
export interface Session {
  client: Client;
  /** Whether this page holds a token. Without one, the browser or a proxy may be naming the user. */
  hasToken: boolean;
  /** Undefined until the service has said who this is. */
  caller: Grant | undefined;
  /** The service asks nobody for a token. */
  isOpenToAll: boolean;
  may: (right: Right) => boolean;
  askForToken: () => void;
  adoptToken: (token: string) => void;
  view: View;
  go: Go;
  zone: ShownZone;
  /** The parameters that select the view's entries. */
  filter: Query;
  /** Rises whenever counts may have changed. */
  revision: number;
  /** Rises when everything is to be loaded again at once. */
  reloads: number;
  /** Says that one entry has changed, or without one, that any may have. */
  changed: (entry?: Entry) => void;
  notify: (notice: Notice) => void;
  /** Runs what the user asked for, and shows its failure or asks for the token that it needs. */
  attempt: (action: () => Promise<unknown>) => void;
  /** Attempts a change, tells its outcome, and shows its effect. */
  act: (change: () => Promise<Notice>) => void;
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error('This part must be inside the console.');
  return session;
}

/** Loads something about the entries that `query` selects, and keeps it fresh. `inputs` are what else `load` depends on. */
export function useEntryQuery<Value>(
  query: StatsQuery,
  load: (client: Client, query: StatsQuery) => Promise<Value>,
  ...inputs: unknown[]
): Loaded<Value> {
  const { client, revision } = useSession();
  return useLoad(
    (signal) => load(client, { ...query, signal }),
    [client, JSON.stringify(query), ...inputs],
    revision,
  );
}

export function useStats(query: StatsQuery): Loaded<Stats> {
  return useEntryQuery(query, (client, asked) => client.stats(asked));
}
