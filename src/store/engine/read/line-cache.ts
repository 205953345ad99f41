import { LIMITS } from '../../../entry/limits.js';
import { LOADS, type Loaded } from '../../../log/store.js';
import { bufferOf } from '../../chunks/encoding.js';
import type { LogState } from '../backend.js';
import { cacheKeyOf } from '../log.js';

const ROOM = { bytes: 8 * 1024 * 1024, lines: 32_768 };
const LINE_END = 0x0a;

/** Lines, with the state of the log on the snapshot that they came from. */
export type Fetch = (sequences: number[]) => Promise<[LogState, Loaded]> | [LogState, Loaded];

/**
 * The entries that were served last. A filtered page may need one chunk for each entry, and the same pages are asked
 * for often. The cache key includes the log's edit counter, so an edit makes old keys miss.
 */
export class LineCache {
  readonly #bytes = Buffer.allocUnsafeSlow(ROOM.bytes);
  /** Line N lies between offsets N and N + 1. An entry that is gone has an empty one. */
  #offsets = [0];
  readonly #versions = new Map<string, Map<number, number>>();
  #named: { state: LogState; version: string } | undefined;

  /** `known` is the log's state. If that may be out of date, `current` is asked when the cache alone can answer. */
  load(
    known: LogState | undefined,
    sequences: number[],
    fetch: Fetch,
    current?: () => Promise<LogState>,
  ): Loaded | Promise<Loaded> {
    const lines = known && this.#linesOf(known);
    const lacking = lines ? sequences.filter((sequence) => !lines.has(sequence)) : sequences;
    if (lines && lacking.length === 0 && !current) return this.#take(lines, sequences);
    return this.#complete(sequences, lacking, fetch, current);
  }

  async #complete(
    sequences: number[],
    lacking: number[],
    fetch: Fetch,
    current?: () => Promise<LogState>,
  ): Promise<Loaded> {
    if (sequences.length > LOADS.page) return (await fetch(sequences))[1];
    if (lacking.length < sequences.length) {
      const state =
        lacking.length === 0 && current ? await current() : (await this.#fetch(lacking, fetch))[0];
      const loaded = this.#take(this.#linesOf(state), sequences);
      if (loaded.consumed > 0) return loaded;
    }
    return (await this.#fetch(sequences, fetch))[1];
  }

  #linesOf(state: LogState): Map<number, number> | undefined {
    // Most loads pass the same state as the one before, and building its key costs more than the lookup.
    if (state !== this.#named?.state) this.#named = { state, version: versionOf(state) };
    return this.#versions.get(this.#named.version);
  }

  async #fetch(sequences: number[], fetch: Fetch): Promise<[LogState, Loaded]> {
    const [state, loaded] = await fetch(sequences);
    const ndjson = bufferOf(loaded.ndjson);
    if (ndjson.length > ROOM.bytes / 4) return [state, loaded];
    if ((this.#offsets.at(-1) ?? 0) + ndjson.length > ROOM.bytes || this.#offsets.length > ROOM.lines) {
      this.#offsets = [0];
      this.#versions.clear();
    }
    const lines = this.#linesOf(state) ?? new Map<number, number>();
    const start = this.#offsets.at(-1) ?? 0;
    this.#bytes.set(ndjson, start);
    let [end, next] = [0, 0];
    for (const sequence of sequences.slice(0, loaded.consumed)) {
      if (sequence === loaded.sequences[next]) [end, next] = [ndjson.indexOf(LINE_END, end) + 1, next + 1];
      // It is not gone, but yet to come.
      else if (sequence > state.last) continue;
      lines.set(sequence, this.#offsets.push(start + end) - 2);
    }
    if (lines.size > 0) this.#versions.set(versionOf(state), lines);
    return [state, loaded];
  }

  /** The leading entries that are here. */
  #take(lines: Map<number, number> | undefined, wanted: number[]): Loaded {
    const sequences: number[] = [];
    const stretches: [start: number, end: number][] = [];
    let [length, consumed] = [0, 0];
    for (const sequence of wanted) {
      const line = lines?.get(sequence);
      if (line === undefined) break;
      const start = this.#offsets[line] ?? 0;
      const end = this.#offsets[line + 1] ?? 0;
      if (length > 0 && length + end - start > LIMITS.batchBytes) break;
      consumed++;
      if (start === end) continue;
      length += end - start;
      sequences.push(sequence);
      const before = stretches.at(-1);
      if (before?.[1] === start) before[1] = end;
      else stretches.push([start, end]);
    }
    const ndjson = Buffer.allocUnsafe(length);
    let at = 0;
    for (const [start, end] of stretches) at += this.#bytes.copy(ndjson, at, start, end);
    return { sequences, ndjson, consumed };
  }
}

function versionOf(state: LogState): string {
  return `${cacheKeyOf(state)} ${state.counters.edits}`;
}
