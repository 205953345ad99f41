import type { Backend } from '../../engine/backend.js';
import type { AsyncBackend } from '../backend.js';
import { callOn, NOT_CACHED, backendCalling } from '../threads/bridge.js';

/*
 * The main thread cannot sleep until the database answers, as a worker does. So a short read stops at the first
 * thing that is not cached, and is run again once that has been fetched.
 */

type Call = [method: keyof Backend, args: unknown[]];

/** A read that needs more is left to a thread. What it fetched stays cached, so the next one gets further. */
const MOST_FETCHES = 12;

export type Attempt<Result> = { result: Result } | { lacking: Call };

/** Runs a read with only the cache, and the answers that are given. */
export function attempt<Result>(
  read: (backend: Backend) => Result,
  answers?: Map<string, unknown>,
): Attempt<Result> {
  let lacking: Call | undefined;
  const backend = backendCalling((method, args) => {
    const key = JSON.stringify([method, args]);
    if (answers?.has(key)) return answers.get(key);
    lacking = [method, args];
    throw NOT_CACHED;
  });
  try {
    return { result: read(backend) };
  } catch (error) {
    if (error === NOT_CACHED && lacking) return { lacking };
    throw error;
  }
}

/** `backend` must be of one snapshot. Undefined if the read is not a short one after all. */
export async function replay<Result>(
  backend: AsyncBackend,
  read: (backend: Backend) => Result,
): Promise<Result | undefined> {
  const answers = new Map<string, unknown>();
  for (;;) {
    const outcome = attempt(read, answers);
    if ('result' in outcome) return outcome.result;
    if (answers.size === MOST_FETCHES) return undefined;
    answers.set(JSON.stringify(outcome.lacking), await callOn(backend, ...outcome.lacking));
  }
}
