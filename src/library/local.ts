import { parseBody } from '../formats/parse-body.js';
import type { Backend } from './backend.js';
import { shareStore, type StoreOptions } from './stores.js';

const HOUR_MS = 3_600_000;

export async function localBackend(options: StoreOptions, log: string, create: boolean): Promise<Backend> {
  const { logs, release } = await shareStore(options, create);
  const source = logs.source(log);
  return {
    source: {
      ...source,
      follow(filter, position, signal) {
        // An idle store does not keep the event loop alive, so this timer does while a script waits for entries.
        const keepAlive = setInterval(() => undefined, HOUR_MS);
        return source.follow(filter, position, signal).finally(() => clearInterval(keepAlive));
      },
    },
    create: () => logs.store.createLog(log),
    async append(lines, { tz, idempotencyKey: key, signal }) {
      signal?.throwIfAborted();
      // The service's own reader, so that a folder and a URL take and refuse the same things.
      const { entries, warnings, fingerprint } = parseBody(
        Buffer.from(lines),
        { format: 'ndjson', tz, defaultTz: tz, now: Date.now() },
        key !== undefined,
      );
      const idempotency = key === undefined ? undefined : { key, fingerprint };
      const { severities, ...appended } = await logs.write(log, entries, idempotency);
      return { ...appended, warnings };
    },
    close: release,
  };
}
