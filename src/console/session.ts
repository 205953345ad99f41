import { createContext, type VNode } from 'preact';
import { useContext } from 'preact/hooks';
import type { Grant } from '../access/types.js';
import type { Client, Entry } from '../client/index.js';
import type { StorageHealth } from '../log/store.js';
import type { Query } from './filter.js';
import type { Go } from './hooks.js';
import type { Right } from './service/rights.js';
import type { ShownZone } from './time.js';
import type { View } from './view.js';

export interface Notice {
  text: string;
  /** A notice with details, even an empty list of them, stays until it is dismissed. */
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
  storage: StorageHealth | undefined;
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
  /** The newest entry that the table may show. Undefined while it is loading. */
  maxSequence: number | undefined;
  /** Rises whenever counts of entries may have changed. */
  revision: number;
  /** Rises whenever incidents or situations may have changed. */
  fleetRevision: number;
  /** Rises when everything is to be loaded again at once. */
  reloads: number;
  /** Says that one entry has changed, or without one, that anything may have. */
  changed: (entry?: Entry) => void;
  notify: (notice: Notice) => void;
  /** Dialogs are shown apart from the row that opened them, so they stay when the row goes. Undefined closes. */
  showDialog: (dialog: VNode | undefined) => void;
  /** Runs what the user asked for, and shows its failure. Resolves to whether it succeeded. */
  attempt: (action: () => Promise<unknown>) => Promise<boolean>;
  /** Attempts a change, shows its outcome, and loads everything again. */
  act: (change: () => Promise<Notice>) => Promise<boolean>;
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error('This part must be inside the console.');
  return session;
}
