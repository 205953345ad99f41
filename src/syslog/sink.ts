import { setTimeout as sleep } from 'node:timers/promises';
import type { Drops, SyslogLogger } from './drops.js';
import type { Queue } from './queue.js';

/** Where the listeners put the messages that they receive. */
export interface MessageSink {
  queue: Queue;
  drops: Drops;
  isAllowed: (address: string) => boolean;
  logger: SyslogLogger;
}

export interface Listener {
  port: number;
  /** Reads what the kernel has already received, and then stops. */
  close(): Promise<void>;
}

const QUIET_MS = 50;
const LINGER_MS = 2000;

/** Waits until the count of arrivals stops rising, or until a deadline if a sender never stops. */
export async function untilQuiet(arrivals: () => number): Promise<void> {
  const deadline = Date.now() + LINGER_MS;
  // Two quiet intervals are needed, since after a stall a timer can fire before any socket is read.
  for (let quietIntervals = 0; quietIntervals < 2 && Date.now() < deadline;) {
    const before = arrivals();
    await sleep(QUIET_MS);
    quietIntervals = arrivals() === before ? quietIntervals + 1 : 0;
  }
}
