import { workerData } from 'node:worker_threads';
import type { PackedEntries } from '../../../entry/packed.js';
import type { Appended, Counts, FindRequest, Found, StatsQuery } from '../../../log/store.js';
import { release } from '../../../runtime/buffers.js';
import { serve, yieldToRequests } from '../../../runtime/threads.js';
import type { LogState } from '../../engine/backend.js';
import { Cache } from '../../engine/cache.js';
import { checkBlocks, checkShared, finishRepair } from '../../engine/check/check-step.js';
import { openLog, stateOf, type Log } from '../../engine/log.js';
import { count } from '../../engine/read/count.js';
import { find } from '../../engine/read/find-by-time.js';
import { duringTurn, type Turn } from '../../engine/read/turn.js';
import { copyIn, finishCopyIn } from '../../engine/upgrade/copy-in.js';
import { decodeAgain } from '../../engine/upgrade/decode-again.js';
import { append } from '../../engine/write/append.js';
import { annotate, remove } from '../../engine/write/edit.js';
import { NOT_CACHED, overBridge, type Bridge } from './bridge.js';

yieldToRequests();
const cache = new Cache(workerData as number);

function appendAndRelease(log: Log, packs: PackedEntries[], now: number): Appended[] {
  const results = append(log, packs, now);
  for (const { bytes } of packs) release(bytes);
  return results;
}

const JOBS = {
  find: (log: Log, request: FindRequest, turn: Turn): Found => duringTurn(turn, () => find(log, request)),
  count: (log: Log, query: StatsQuery, turn: Turn): Counts => duringTurn(turn, () => count(log, query)),
  append: appendAndRelease,
  remove,
  annotate,
  copyIn,
  finishCopyIn,
  decodeAgain,
  checkShared,
  checkBlocks,
  finishRepair,
};

export type Job = keyof typeof JOBS;
export type ArgumentsOf<Name extends Job> =
  Parameters<(typeof JOBS)[Name]> extends [Log, ...infer Rest] ? Rest : never;
export type ResultOf<Name extends Job> = ReturnType<(typeof JOBS)[Name]>;

const engine = {
  /** Without a bridge, it gives up at the first thing that is not cached. */
  run(
    job: Job,
    state: LogState,
    args: unknown[],
    bridge?: Bridge,
  ): { value: unknown; state: LogState } | undefined {
    try {
      return overBridge(bridge, (backend) => {
        const log = openLog(state, backend, cache);
        const value = (JOBS[job] as (log: Log, ...args: unknown[]) => unknown)(log, ...args);
        return { value, state: stateOf(log) };
      });
    } catch (error) {
      if (error === NOT_CACHED) return undefined;
      throw error;
    } finally {
      bridge?.port.close();
    }
  },
  forget: (): void => cache.clear(),
};

export type Engine = typeof engine;

serve(engine, undefined, false);
