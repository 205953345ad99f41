import { setImmediate } from 'node:timers/promises';
import { createClient, type Client } from '../client/client.js';
import { fitsInUrl, searchParameters } from '../client/encode.js';
import type { ClientOptions } from '../client/types.js';
import { batchOf } from '../entry/batch.js';
import type { Entry } from '../entry/entry.js';
import { formatTime } from '../entry/rfc3339.js';
import { invalid, noSuchLog } from '../entry/status.js';
import type { Delivery, Search, Source } from '../log/source.js';
import type { Extent, Found, Loaded } from '../log/store.js';
import { evaluate } from '../match/evaluate.js';
import { allOf, type Expression } from '../match/expression.js';
import type { Backend } from './backend.js';

/** Entries that have arrived together wake a listener once, up to this many. */
const DELIVERY_ENTRIES = 128;

/** The entries that lie beyond a place in order of time. */
function beyond({ direction, position }: Search, time: number): Expression {
  const [past, from] = direction === 'forward' ? (['gt', 'ge'] as const) : (['lt', 'le'] as const);
  const value = formatTime(time);
  const isPast: Expression = {
    op: 'or',
    left: { op: past, field: 'timestamp', value },
    right: { op: past, field: 'sequence', value: position },
  };
  return { op: 'and', left: { op: from, field: 'timestamp', value }, right: isPast };
}

/** Batches the entries that a stream has ready. The client has already handled any gap or reset. */
async function* deliveriesOf(
  stream: AsyncGenerator<Entry, void>,
  wanted: (entry: Entry) => boolean,
): AsyncGenerator<Delivery, void> {
  let next = stream.next();
  for (let step = await next; !step.done; step = await next) {
    const entries: Entry[] = [];
    const lull = setImmediate(undefined);
    let position = 0;
    for (let ready: IteratorResult<Entry, void> | undefined = step; ready?.done === false;) {
      position = ready.value.sequence;
      entries.push(ready.value);
      next = stream.next();
      // A rejection is thrown by the next `await next`, after these entries have been delivered.
      const outcome = next.catch(() => undefined);
      ready = entries.length < DELIVERY_ENTRIES ? await Promise.race([outcome, lull]) : undefined;
    }
    yield { batch: batchOf(entries.filter(wanted)), position };
  }
}

class RemoteSource implements Source {
  readonly #client: Client;
  readonly #log: string;
  readonly #closed: AbortSignal;
  /** The entries that came with each page of sequence numbers, so that `load` needs no second request. */
  readonly #pages = new WeakMap<number[], Entry[]>();
  /** One open event stream for each follower, keyed by its signal and kept between calls. */
  readonly #streams = new WeakMap<AbortSignal, AsyncGenerator<Delivery, void>>();

  constructor(client: Client, log: string, closed: AbortSignal) {
    this.#client = client;
    this.#log = log;
    this.#closed = closed;
  }

  async extent(signal = this.#closed): Promise<Extent> {
    const found = (await this.#client.logs({ signal })).find(({ name }) => name === this.#log);
    if (!found) throw noSuchLog(this.#log);
    return { first: found.firstSequence ?? found.lastSequence + 1, last: found.lastSequence };
  }

  async search(request: Search, signal: AbortSignal): Promise<Found> {
    const { filter, direction, position, time, limit } = request;
    // Fetched before the page, since only entries that existed by then are sure to have been searched.
    const extent = await this.extent(signal);
    const forward = direction === 'forward';
    const from = Math.min(Math.max(forward ? position + 1 : position - 1, 0), Number.MAX_SAFE_INTEGER);
    const start =
      time === undefined
        ? { match: filter, from }
        : { match: allOf([filter, beyond(request, time)]), order: 'time' as const };
    const { entries, hasMore } = await this.#client.page({ ...start, direction, limit, signal });
    const sequences = entries.map(({ sequence }) => sequence);
    this.#pages.set(sequences, entries);
    const found = { ...extent, sequences, done: !hasMore, position: sequences.at(-1) ?? position };
    if (time === undefined)
      return hasMore ? found : { ...found, position: forward ? Math.max(extent.last, found.position) : 0 };
    const times = entries.map(({ timestamp }) => Date.parse(timestamp));
    return { ...found, times, time: times.at(-1) ?? time };
  }

  async load(sequences: number[]): Promise<Loaded> {
    const page = this.#pages.get(sequences);
    if (page) return { ...batchOf(page), consumed: page.length };
    const entry = await this.#client.get(sequences[0] ?? 0, { signal: this.#closed });
    return { ...batchOf(entry ? [entry] : []), consumed: 1 };
  }

  /** The service answers a lookup of a replaced entry itself. */
  loadReplaced(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  async follow(filter: Expression | undefined, after: number, signal: AbortSignal): Promise<Delivery> {
    const stream = this.#streams.get(signal) ?? this.#open(filter, after, signal);
    // Put back only after it succeeds, so that the call after a failure opens a new stream.
    this.#streams.delete(signal);
    const { value } = await stream.next();
    if (!value) throw signal.reason;
    this.#streams.set(signal, stream);
    return value;
  }

  #open(filter: Expression | undefined, after: number, signal: AbortSignal): AsyncGenerator<Delivery, void> {
    // /events takes its filter in the URL, so a long one is applied here instead.
    if (filter && !fitsInUrl(searchParameters({ match: filter })))
      return deliveriesOf(this.#client.follow({ after, signal }), (entry) => evaluate(filter, entry));
    return deliveriesOf(this.#client.follow({ match: filter, after, signal }), () => true);
  }
}

export function remoteBackend(options: ClientOptions, log: string): Backend {
  const client = createClient({ ...options, log });
  const closer = new AbortController();
  return {
    source: new RemoteSource(client, log, closer.signal),
    create: () => client.createLog(log),
    append: (lines, how) => client.write(lines, { ...how, format: 'ndjson' }),
    close() {
      closer.abort(invalid('The handle is closed.'));
      return Promise.resolve();
    },
  };
}
