import { setTimeout as sleep } from 'node:timers/promises';
import type { Drops, SyslogLogger } from './drops.js';
import type { Queue } from './queue.js';

/** What the listeners feed. */
export interface MessageSink {
  queue: Queue;
  drops: Drops;
  isAllowed: (address: string) => boolean;
  logger: SyslogLogger;
}

export interface Listener {
  port: number;
  /** First takes in what the kernel has already received. */
  close(): Promise<void>;
}

const QUIET_MS = 50;
const LINGER_MS = 2000;

/** Waits until a counter of arrivals has stood still for a moment, or for a sender that never stops, a while. */
export async function untilQuiet(arrivals: () => number): Promise<void> {
  const deadline = Date.now() + LINGER_MS;
  // Two quiet spells, since after a stall one timer can fire before any socket is read.
  for (let quietIntervals = 0; quietIntervals < 2 && Date.now() < deadline;) {
    const before = arrivals();
    await sleep(QUIET_MS);
    quietIntervals = arrivals() === before ? quietIntervals + 1 : 0;
  }
}
