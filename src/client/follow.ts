import { createParser, type EventSourceMessage } from 'eventsource-parser';
import { LogError } from '../entry/status.js';
import { pause } from '../runtime/pause.js';
import { backoffMs, isTransient, type Connection } from './connection.js';
import type { FollowOptions, FollowQuery, Query } from './types.js';

/** Two of the service's 15 s heartbeats, and a little more. */
const SILENCE_MS = 35_000;

/** The events of one connection. It never ends but by an error, since the stream is endless. */
async function* eventsOf(
  connection: Connection,
  path: string,
  query: object,
  signal: AbortSignal | undefined,
): AsyncGenerator<EventSourceMessage, never> {
  const line = new AbortController();
  const hangUp = (): void => line.abort();

  /** Only time spent waiting for the service counts as silence, so a slow consumer is not cut off. */
  async function unlessSilent<Result>(waiting: Promise<Result>): Promise<Result> {
    const timer = setTimeout(
      () => line.abort(connection.unreachable(`silent for ${SILENCE_MS / 1000} s`)),
      SILENCE_MS,
    );
    try {
      return await waiting;
    } finally {
      clearTimeout(timer);
    }
  }

  signal?.addEventListener('abort', hangUp);
  try {
    const headers = { accept: 'text/event-stream' };
    const response = await unlessSilent(
      connection.request('GET', path, { query, headers, signal: line.signal }),
    );
    if (!response.body || !response.headers.get('content-type')?.startsWith(headers.accept))
      throw connection.notErrlogd();
    const reader = (response.body as ReadableStream<Uint8Array>).getReader();
    const decoder = new TextDecoder();
    const events: EventSourceMessage[] = [];
    const parser = createParser({ onEvent: (event) => events.push(event) });
    for (;;) {
      const chunk = await unlessSilent(connection.whileConnected(line.signal, () => reader.read()));
      if (chunk.done) throw connection.unreachable('it closed the stream');
      parser.feed(decoder.decode(chunk.value, { stream: true }));
      yield* events.splice(0);
    }
  } finally {
    signal?.removeEventListener('abort', hangUp);
    hangUp();
  }
}

function mayPass(error: unknown): error is LogError {
  return (
    isTransient(error) || (error instanceof LogError && error.code === 'LE_ERR_IO' && error.status >= 500)
  );
}

const UNIT_SECONDS: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };

/** An age such as `5m` is evaluated on each connection, so it is increased by the elapsed time to cover an outage. */
function grownBy(since: FollowQuery['since'], elapsedMs: number): FollowQuery['since'] {
  const [, amount, unit = ''] = (typeof since === 'string' && /^(\d+(?:\.\d+)?)([smhdw])$/.exec(since)) || [];
  const seconds = Number(amount) * (UNIT_SECONDS[unit] ?? NaN) + elapsedMs / 1000;
  return Number.isNaN(seconds) ? since : `${Math.ceil(seconds)}s`;
}

/**
 * Follows an event stream over any number of connections, and yields the data of the events with one of `names`.
 * Aborting the signal ends it without an error.
 */
export async function* followStream<Item>(
  connection: Connection,
  path: string,
  names: readonly string[],
  query: FollowOptions & Pick<FollowQuery, 'tail'> & Pick<Query, 'since' | 'signal'>,
): AsyncGenerator<Item, void> {
  const { after, tail, signal, onState, onGap, onReset, ...filter } = query;
  const isAborted = (): boolean => signal?.aborted === true;
  let start: object = { after, tail };
  let failures = 0;
  const began = Date.now();
  if (!isAborted()) onState?.('connecting');
  while (!isAborted()) {
    const since = grownBy(filter.since, Date.now() - began);
    try {
      const events = eventsOf(connection, path, { ...filter, since, ...start }, signal);
      for await (const { event = 'message', id, data } of events) {
        if (isAborted()) return;
        // Every event carries the position, even `ready`, so a cut before the first entry loses nothing.
        if (id !== undefined) start = { after: id };
        if (names.includes(event)) yield JSON.parse(data) as Item;
        else if (event === 'gap') onGap?.(JSON.parse(data) as { from: number; to: number });
        else if (event === 'reset') onReset?.(JSON.parse(data) as { from: number; position: number });
        else if (event === 'refused')
          throw new LogError('E2BIG', (JSON.parse(data) as { detail: string }).detail);
        else if (event === 'ready') onState?.('open');
        failures = 0;
      }
    } catch (error) {
      if (isAborted()) return;
      if (!mayPass(error)) throw error;
      onState?.('retrying', error);
      await pause(backoffMs(++failures, error), signal);
    }
  }
}
