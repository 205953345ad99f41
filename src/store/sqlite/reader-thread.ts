import { workerData } from 'node:worker_threads';
import type { Counts, FindRequest, Found, Loaded, StatsQuery } from '../../log/store.js';
import { serve, yieldToRequests } from '../../runtime/threads.js';
import type { LogState } from '../engine/backend.js';
import { CACHE_MB, Cache } from '../engine/cache.js';
import { stateOf, type Log } from '../engine/log.js';
import { count } from '../engine/read/count.js';
import { find } from '../engine/read/find-by-time.js';
import { load } from '../engine/read/load.js';
import { duringTurn, type Turn } from '../engine/read/turn.js';
import { readLog } from './catalog.js';
import { Connection, translate } from './connection.js';
import { copyDatabase } from './copy.js';
import type { OpenFile } from './file.js';

yieldToRequests();
const { file, descriptor } = workerData as OpenFile;
const connection = new Connection(file, 'read');
const cache = new Cache(CACHE_MB.reader);

function inLog<Result>(name: string, read: (log: Log) => Result): Result {
  return readLog(connection, cache, name, read);
}

const reader = {
  find: (name: string, request: FindRequest, turn: Turn): Found =>
    duringTurn(turn, () => inLog(name, (log) => find(log, request))),
  load: (name: string, sequences: number[]): Loaded & { state: LogState } =>
    inLog(name, (log) => ({ ...load(log, sequences), state: stateOf(log) })),
  count: (name: string, query: StatsQuery, turn: Turn): Counts =>
    duringTurn(turn, () => inLog(name, (log) => count(log, query))),
  copyTo: (target: string): void => copyDatabase(connection, file, descriptor, target),
  close: (): void => connection.close(),
};

export type Reader = typeof reader;

serve(reader, translate);
