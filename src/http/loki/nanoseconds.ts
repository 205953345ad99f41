/**
 * Entries have timestamps in milliseconds, but Loki's clients page by time, so each entry needs its own nanosecond.
 * Entries of the same millisecond ("peers") get offsets within it that rise with their sequence numbers.
 *
 * Sequence numbers are divided into ranges of RANGE_SIZE. A peer in the same range as the first peer uses its
 * position in that range as its offset, which later writes and removals do not change. Peers in later ranges use
 * RANGE_SIZE plus the number of peers before them. No offset is 0, so Loki's window (a, b] holds the timestamps [a,
 * b).
 */

import { formatTime } from '../../entry/rfc3339.js';
import type { Source } from '../../log/source.js';
import { allOf, anyOf, type Expression } from '../../match/expression.js';
import { timestampIs, toMs, toNs, type Span } from './times.js';

const RANGE_SIZE = 500_000;
const LAST_NS = 999_999;
const STRIDE = 10_000;
/** Milliseconds whose peers are looked up at once. */
const LOOKUP_BATCH = 1000;
/** Milliseconds that are searched for concurrently, each by its own search. */
const CONCURRENT_SEARCHES = 4;

type Peers = Map<number, number[]>;

export interface TimePosition {
  ms: number;
  sequence: number;
}

/** Binary search: the index of the first number for which `hasReached` is true, or the length if there is none. */
function firstReaching(numbers: number[], hasReached: (value: number, index: number) => boolean): number {
  let [low, high] = [0, numbers.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (hasReached(numbers[middle] ?? 0, middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

export class Nanoseconds {
  constructor(
    private readonly source: Source,
    private readonly signal: AbortSignal,
    private readonly rangeSize = RANGE_SIZE,
  ) {}

  /** The nanosecond of each entry. */
  async of(entries: TimePosition[]): Promise<bigint[]> {
    const nanoseconds: bigint[] = [];
    for (let start = 0; start < entries.length; start += LOOKUP_BATCH) {
      const some = entries.slice(start, start + LOOKUP_BATCH);
      const late = some.filter(({ sequence }) => sequence > this.rangeSize);
      const times = [...new Set(late.map(({ ms }) => ms))].sort((a, b) => a - b);
      const peersByTime = await this.#peersAt(times);
      for (const { ms, sequence } of some) {
        const peers = peersByTime.get(ms) ?? [];
        const earlier = firstReaching(peers, (peer) => peer >= sequence);
        nanoseconds.push(toNs(ms) + BigInt(this.#offsetOf(sequence, peers, earlier)));
      }
    }
    return nanoseconds;
  }

  /** The filter for the entries whose nanosecond is in the span. */
  async within({ start, end }: Span): Promise<Expression | undefined> {
    const [first, last] = [toMs(start), toMs(end)];
    const [from, to] = [await this.#sequenceAt(start), await this.#sequenceAt(end)];
    return allOf([
      timestampIs('ge', first),
      timestampIs(to > 0 ? 'le' : 'lt', last),
      from > 0 ? anyOf([timestampIs('gt', first), { op: 'ge', field: 'sequence', value: from }]) : undefined,
      to > 0 ? anyOf([timestampIs('lt', last), { op: 'lt', field: 'sequence', value: to }]) : undefined,
    ]);
  }

  /** `earlier` is how many of the peers have a lower number. */
  #offsetOf(sequence: number, [first = sequence]: number[], earlier: number): number {
    const place = ((sequence - 1) % this.rangeSize) + 1;
    return first > sequence - place ? place : Math.min(this.rangeSize + earlier, LAST_NS);
  }

  /** The lowest sequence number in the millisecond of `ns` that shows `ns` or later; 0 if all of them do. */
  async #sequenceAt(ns: bigint): Promise<number> {
    const ms = toMs(ns);
    const offset = Number(ns - toNs(ms));
    if (offset <= 1) return 0;
    const peers = (await this.#peersAt([ms])).get(ms) ?? [];
    const index = firstReaching(peers, (peer, earlier) => this.#offsetOf(peer, peers, earlier) >= offset);
    return index === 0 ? 0 : (peers[index - 1] ?? 0) + 1;
  }

  /**
   * The sequence numbers at each of these times, which are in rising order. It tries one search of their whole
   * range, then one that lists them, and last a search for each time that is left.
   */
  async #peersAt(times: number[]): Promise<Peers> {
    const peers: Peers = new Map();
    let left = times;
    if (left.length > 1) left = await this.#findPeers(peers, left, 2 * left.length + 1);
    if (left.length > 1)
      left = await this.#findPeers(peers, left, STRIDE, {
        op: 'in',
        field: 'timestamp',
        value: left.map(formatTime),
      });
    for (let start = 0; start < left.length; start += CONCURRENT_SEARCHES)
      await Promise.all(
        left.slice(start, start + CONCURRENT_SEARCHES).map((ms) => this.#findPeers(peers, [ms], Infinity)),
      );
    return peers;
  }

  /**
   * Adds the peers at these times. With a finite `limit` it searches once, and returns the times that it did not
   * finish.
   */
  async #findPeers(peers: Peers, times: number[], limit: number, only?: Expression): Promise<number[]> {
    const [earliest = 0, latest = 0] = [times[0], times.at(-1)];
    const filter = allOf([timestampIs('ge', earliest), timestampIs('le', latest), only]);
    const search = { filter, direction: 'forward', limit: Math.min(limit, STRIDE), eager: true } as const;
    for (const ms of times) peers.set(ms, []);
    for (let [time, position] = [earliest, 0]; ;) {
      const found = await this.source.search({ ...search, time, position }, this.signal);
      for (const [index, sequence] of found.sequences.entries())
        peers.get(found.times?.[index] ?? NaN)?.push(sequence);
      if (found.done) return [];
      [time, position] = [found.time ?? time, found.position];
      if (limit < Infinity) return times.filter((ms) => ms >= time);
    }
  }
}
