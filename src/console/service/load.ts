import { useEffect, useRef, useState } from 'preact/hooks';
import { isTransient } from '../../client/connection.js';
import type { Client, Stats, StatsQuery } from '../../client/index.js';
import { pause } from '../../runtime/pause.js';
import { useLatest, useVisible } from '../hooks.js';
import { useSession } from '../session.js';
import { useReportOutage, type Outage } from './staleness.js';

export interface Loaded<Value> {
  /** It stays through an outage, while the page is marked as out of date. */
  value?: Value;
  /** Why there is no value. */
  error?: unknown;
  outage?: Outage;
}

const POLL_MS = 10_000;
const SHORTEST_WAIT_MS = 500;
const RETRY_MS = 3000;

/** A refresh that was slow is followed by a longer wait, to limit the load on the service. */
function waitAfter(tookMs: number): number {
  return Math.max(SHORTEST_WAIT_MS, tookMs, Math.min(4 * tookMs, POLL_MS));
}

/** Loads at once when `inputs` change, and after a wait when `revision` does. It retries through an outage. */
export function useLoad<Value>(
  load: (signal: AbortSignal) => Promise<Value>,
  inputs: unknown[],
  revision = 0,
): Loaded<Value> {
  const [loaded, setLoaded] = useState<Loaded<Value>>({});
  const latest = useLatest({ load, revision });
  const wake = useRef<() => void>();
  useReportOutage(loaded.outage);
  useEffect(() => wake.current?.(), [revision]);
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    async function keepFresh(): Promise<never> {
      let last: { value: Value; at: number } | undefined;
      for (;;) {
        const [started, { load, revision }] = [performance.now(), latest.current];
        const outcome: Loaded<Value> = await load(signal).then(
          (value) => ({ value: (last = { value, at: Date.now() }).value }),
          (error: unknown) => {
            if (!isTransient(error)) return { error };
            return { ...(last ? { value: last.value } : { error }), outage: { error, freshAt: last?.at } };
          },
        );
        signal.throwIfAborted();
        setLoaded(outcome);
        await pause(outcome.outage ? RETRY_MS : waitAfter(performance.now() - started), signal);
        signal.throwIfAborted();
        if (!outcome.outage && latest.current.revision === revision)
          await new Promise<void>((done) => (wake.current = done));
      }
    }
    keepFresh().catch(() => undefined);
    return () => controller.abort();
  }, inputs);
  return loaded;
}

/** A number that rises every `ms` while the tab is visible, and when it becomes visible. */
export function useTicks(ms: number): number {
  const [ticks, setTicks] = useState(0);
  const isVisible = useVisible();
  const wasHidden = useRef(false);
  useEffect(() => {
    const tick = (): void => setTicks((count) => count + 1);
    if (isVisible && wasHidden.current) tick();
    wasHidden.current = !isVisible;
    if (!isVisible) return;
    const timer = setInterval(tick, ms);
    return () => clearInterval(timer);
  }, [ms, isVisible]);
  return ticks;
}

export type Loader<Value> = (client: Client, options: { signal: AbortSignal }) => Promise<Value>;

/** For lists whose changes no stream announces, such as hosts and tokens. */
export function usePolled<Value>(load: Loader<Value>, inputs: unknown[] = []): Loaded<Value> {
  const { client, reloads } = useSession();
  return useLoad((signal) => load(client, { signal }), [client, reloads, ...inputs], useTicks(POLL_MS));
}

/**
 * Loads something about the entries that `query` selects, and keeps it fresh. Entries that are newer than the
 * table's are left out, so that counts agree with its rows. `inputs` are what else `load` depends on.
 */
export function useEntryQuery<Value>(
  query: StatsQuery,
  load: (client: Client, query: StatsQuery) => Promise<Value>,
  ...inputs: unknown[]
): Loaded<Value> {
  const { client, revision, maxSequence } = useSession();
  const match = [query.match ?? [], maxSequence === undefined ? [] : `sequence <= ${maxSequence}`].flat();
  return useLoad(
    (signal) => load(client, { ...query, match, signal }),
    [client, JSON.stringify(query), ...inputs],
    revision,
  );
}

export function useStats(query: StatsQuery, ...inputs: unknown[]): Loaded<Stats> {
  return useEntryQuery(query, (client, asked) => client.stats(asked), ...inputs);
}
