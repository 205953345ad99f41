/** What the parts that run only in Node.js share. `errlogd/client` must not import it. */

import { writeSync } from 'node:fs';
import { visible } from '../entry/visible.js';

export interface ServiceOptions {
  url?: string | URL | undefined;
  token?: string | undefined;
}

/** The service that the options name, or else the one that the commands would use. */
export function serviceOf({ url, token }: ServiceOptions): { url: string | URL; token: string | undefined } {
  return {
    url: url ?? (process.env.ERRLOGD_URL || 'http://127.0.0.1:8514'),
    token: token ?? process.env.ERRLOGD_TOKEN,
  };
}

/** Writes to standard error at once: process.stderr may be too late in a worker or at exit. */
export function complain(text: string): void {
  try {
    writeSync(2, `errlogd: ${visible(text)}\n`);
  } catch {
    // Standard error is unusable, so the message is lost.
  }
}
