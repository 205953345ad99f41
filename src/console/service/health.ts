import { useEffect, useRef, useState } from 'preact/hooks';
import type { Grant } from '../../access/types.js';
import type { Client } from '../../client/index.js';
import type { StorageHealth } from '../../log/store.js';
import { pause } from '../../runtime/pause.js';
import { useLatest } from '../hooks.js';
import { useReportOutage, type Outage } from './staleness.js';

/** With the timeout of a request, this bounds how long a stopped service or a revoked token goes unnoticed. */
const CHECK_EVERY_MS = 5000;
const RETRY_MS = 2000;

export interface Health {
  /** Undefined until the service has said who this is. */
  caller?: Grant;
  storage?: StorageHealth;
  outage?: Outage;
}

/** Asks the service every few seconds whether it works and still takes the token, whatever the page shows. */
export function useHealth(client: Client, reloads: number, onRecovery: () => void): Health {
  const [health, setHealth] = useState<Health>({});
  const freshAt = useRef<number>();
  const latest = useLatest({ health, onRecovery });
  useReportOutage(health.outage);
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    async function check(): Promise<boolean> {
      const before = latest.current.health;
      const found = { caller: before.caller, storage: before.storage };
      try {
        found.caller ??= await client.whoami({ signal });
        [found.storage] = await Promise.all([
          client.storage({ signal }),
          client.request('GET', '/ready', { signal }),
        ]);
        freshAt.current = Date.now();
        if (before.outage) latest.current.onRecovery();
        if (JSON.stringify(found) !== JSON.stringify(before)) setHealth(found);
        return true;
      } catch (error) {
        if (!signal.aborted) setHealth({ ...found, outage: { error, freshAt: freshAt.current } });
        return false;
      }
    }
    async function keepChecking(): Promise<void> {
      while (!signal.aborted) {
        const hasFailed = !(await check());
        await pause(hasFailed ? RETRY_MS : CHECK_EVERY_MS, signal);
      }
    }
    void keepChecking();
    return () => controller.abort();
  }, [client, reloads]);
  return health;
}
