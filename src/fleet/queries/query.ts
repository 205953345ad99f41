import type { Logs } from '../../log/logs.js';
import type { Scope } from '../../match/scope.js';
import type { LogReader } from '../projection/log-reader.js';
import type { FleetState } from '../tables/state.js';
import type { Db } from '../tables/table.js';

/** What one request reads a fleet with. */
export interface Query extends Db {
  logs: Logs;
  reader: LogReader;
  scope: Scope;
  /** As it was when the request had caught up. Undefined before the log's first update. */
  state: FleetState | undefined;
  signal: AbortSignal | undefined;
}
