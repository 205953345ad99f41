import type { Batch } from '../entry/batch.js';
import type { Expression } from '../match/expression.js';
import type { Extent, FindRequest, Found, Loaded, LoadOptions } from './store.js';

export interface Search extends FindRequest {
  /** Return as soon as there is any match, without waiting to fill `limit`. */
  eager: boolean;
}

/** What a follower gets next: entries, or news that its position no longer fits the log. */
export interface Delivery {
  batch: Batch;
  /** Where to carry on from. */
  position: number;
  /** Numbers that were removed before the follower reached them. */
  gap?: { from: number; to: number };
  /** The follower's position, which lay beyond the log's end or among lost writes. */
  resetFrom?: number;
}

/** One log, as a handle reads it: in a store, or behind a URL. */
export interface Source {
  extent(): Promise<Extent>;
  /** Scans until it has `limit` matches or is done. */
  search(request: Search, signal: AbortSignal): Promise<Found>;
  load(sequences: number[], options?: LoadOptions): Promise<Loaded>;
  /** The line of an entry that a fuller version replaced. */
  loadReplaced(sequence: number): Promise<string | undefined>;
  /** Waits until there is something to deliver after `position`. */
  follow(filter: Expression | undefined, position: number, signal: AbortSignal): Promise<Delivery>;
}
