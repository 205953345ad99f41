import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { backoffMs, isTransient } from '../../client/connection.js';
import type { Client, Entry, FollowState, LogSummary } from '../../client/index.js';
import { isServiceLog } from '../../log/store.js';
import { pause } from '../../runtime/pause.js';
import type { Query } from '../filter.js';
import { useLatest } from '../hooks.js';
import { sweepRows } from './replaced.js';
import { pageQuery } from './row-order.js';
import { ROW_FIELDS, RowWindow } from './row-window.js';
import { orderOf, type View } from '../view.js';
import { counted } from '../words.js';

/** Live entries reach the table in batches, so that a storm costs a few renders a second. */
const BATCH_MS = 150;
const BATCH_ENTRIES = 500;

interface Snapshot {
  request: object;
  /** False if it was taken for another page, and its rows were not read. */
  hasRows?: boolean;
  logs: LogSummary[];
  rows?: RowWindow;
  error?: unknown;
}

export interface Feed extends Omit<Snapshot, 'request'> {
  isLoading: boolean;
  /** The log itself has no entries, and the page is one that then explains how to send some. */
  showsWelcome: boolean;
  connection: FollowState;
  /** Entries that have arrived during a pause. */
  waiting: number;
}

interface FeedOptions {
  client: Client;
  view: View;
  filter: Query;
  /** Any change starts again from the newest entry. */
  reloads: number;
  reload: () => void;
  onArrival: () => void;
  onWarning: (text: string) => void;
}

/** The audit log is listed only while it is the one that is shown. */
async function logsBeside(client: Client, log: string, signal: AbortSignal): Promise<LogSummary[]> {
  if (!isServiceLog(log)) return client.logs({ signal });
  const reply = await client.request('GET', '/logs', { query: { all: true }, signal });
  return ((await reply.json()) as { logs: LogSummary[] }).logs;
}

/** Counts the times that `flag` has come on. */
function useTimesTurnedOn(flag: boolean): number {
  const state = useRef({ flag, count: 0 });
  state.current = { flag, count: state.current.count + Number(flag && !state.current.flag) };
  return state.current.count;
}

/** The table's rows, and the live stream that starts exactly where they end. */
export function useFeed(options: FeedOptions): Feed {
  const { client, view, reloads } = options;
  // Other pages need only the list of logs.
  const hasTable = view.page === 'entries';
  const filter = hasTable ? options.filter : {};
  const latest = useLatest(options);
  const [snapshot, setSnapshot] = useState<Snapshot>({ request: {}, logs: [] });
  const [connection, setConnection] = useState<FollowState>('connecting');
  const [waiting, setWaiting] = useState(0);
  const [, redraw] = useState({});
  // Going live takes a new first page, since replaying all that was missed could take long.
  const resumptions = useTimesTurnedOn(view.live === 'on');
  const order = orderOf(view);
  const request = useMemo(
    () => ({}),
    [client, JSON.stringify(filter), order, view.around, view.view, hasTable, reloads, resumptions],
  );
  const isLoading = snapshot.request !== request;
  const summary = snapshot.logs.find(({ name }) => name === view.log);
  const isStartPage = hasTable || view.page === 'situations';
  const isEmpty = summary?.count === 0 && !snapshot.error && isStartPage && !isServiceLog(view.log);

  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    async function take(): Promise<Snapshot> {
      let { logs } = snapshot;
      try {
        logs = await logsBeside(client, view.log, signal);
        const end = logs.find(({ name }) => name === view.log)?.lastSequence ?? 0;
        const rows = new RowWindow(
          end,
          (page) => client.page({ ...pageQuery(filter, order, page), fields: ROW_FIELDS, signal }),
          () => redraw({}),
          order,
        );
        if (!hasTable) return { request, logs, rows };
        const centre = /^\d+$/.test(view.around) && (await client.get(Number(view.around), { signal }));
        await (centre ? rows.startAround(centre) : rows.jump('newest'));
        return { request, logs, rows, hasRows: true };
      } catch (error) {
        return { request, logs, error };
      }
    }
    async function takeOnceReachable(): Promise<void> {
      for (let failures = 1; ; failures++) {
        const taken = await take();
        if (signal.aborted) return;
        setSnapshot(taken);
        if (!isTransient(taken.error)) return;
        await pause(backoffMs(failures, taken.error), signal);
      }
    }
    void takeOnceReachable();
    return () => controller.abort();
  }, [request]);

  useEffect(() => {
    const { rows } = snapshot;
    setWaiting(0);
    if (!rows || isLoading || !((hasTable && view.live) || isEmpty)) return;
    const controller = new AbortController();
    let batch: Entry[] = [];

    function deliver(): void {
      const entries = batch;
      batch = [];
      if (entries.length === 0) return;
      if (isEmpty) return latest.current.reload();
      if (view.live === 'paused') return setWaiting((count) => count + entries.length);
      rows?.receive(entries);
      latest.current.onArrival();
    }

    async function listen(after: number): Promise<void> {
      const stream = client.follow({
        ...(isEmpty ? {} : filter),
        after,
        signal: controller.signal,
        onState: (state) => {
          setConnection(state);
          // Counts were not refreshed during the pause or outage.
          if (state === 'open' && view.live === 'on') latest.current.onArrival();
        },
        onGap: ({ from, to }) =>
          latest.current.onWarning(
            `${counted(to - from + 1)} left the log before this page could read them.`,
          ),
        onReset: () => {
          latest.current.onWarning('The log now ends earlier than it did, so it was read again.');
          latest.current.reload();
        },
      });
      for await (const entry of stream) if (batch.push(entry) >= BATCH_ENTRIES) deliver();
    }

    const timer = setInterval(deliver, BATCH_MS);
    listen(rows.maxSequence).catch((error: unknown) => setSnapshot({ ...snapshot, rows: undefined, error }));
    if (view.live === 'on')
      void sweepRows(client, filter, rows, controller.signal, () => latest.current.onArrival());
    return () => {
      clearInterval(timer);
      controller.abort();
    };
  }, [snapshot, isLoading, view.live, isEmpty]);

  return { ...snapshot, isLoading, showsWelcome: isEmpty, connection, waiting };
}
