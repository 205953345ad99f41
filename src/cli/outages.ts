import type { FollowState } from '../client/index.js';
import { messageOf } from '../entry/status.js';
import { complain } from './terminal.js';

export function reportOutage(error: unknown): void {
  complain(`${messageOf(error)} Trying again until it answers.`);
}

/** An `onState` that prints one line when an outage starts, and one when it ends. */
export function reportOutages(): (state: FollowState, error?: unknown) => void {
  let isCutOff = false;
  return (state, error) => {
    if (state === 'retrying' && !isCutOff) reportOutage(error);
    if (state === 'open' && isCutOff) complain('Connected again.');
    isCutOff = state === 'retrying';
  };
}
