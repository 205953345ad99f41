import type { JobLogger } from '../../../log/leadership.js';
import type { LogState } from '../backend.js';

const EVERY_MS = 2000;

/** A function that reports how far the move of a log into runs has got: at its first call, and then now and again. */
export function progressReporter(logger: JobLogger | undefined): (log: LogState) => void {
  let due = 0;
  return ({ name, count, counters }) => {
    if (count === 0 || performance.now() < due) return;
    due = performance.now() + EVERY_MS;
    logger?.info(
      { log: name, moved: counters.copied?.count ?? count, entries: count },
      'moving entries to the new storage format',
    );
  };
}
