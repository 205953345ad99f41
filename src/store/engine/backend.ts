import type { Numbering } from '../../log/numbering.js';
import type { LogInfo } from '../../log/store.js';
import type { Removal } from '../../log/tables.js';
import type { StoredChunk } from '../chunks/chunk.js';
import type { Dictionary } from './dictionaries/dictionaries.js';

/**
 * Counters that rise as a log changes. Cache keys include them, so a change makes the old keys miss. They are stored
 * as JSON in the column `ledger`.
 */
export interface LogCounters {
  /** Rises when all cached values become invalid: on a drop, and when `decoded` is derived again. */
  generation: number;
  /** Rises whenever entries are removed or annotated. */
  edits: number;
  /** Rises whenever dictionary entries are removed. */
  sweeps: number;
  /** Entries removed since unused dictionary entries were last looked for. */
  unswept: number;
  /** The last id given in each dictionary. None is given twice. */
  ids: Record<Dictionary, number>;
  /** It outlives a drop, as the numbers do. */
  numbering: Numbering;
  /** While entries are being copied in, how far that has got, and how many there were. */
  copied?: { upTo: number; count: number } | undefined;
}

/** A log's row. */
export interface LogState extends Omit<LogInfo, 'unused'> {
  id: number;
  /** Changes whenever the database itself may have gone back in time. */
  origin: string;
  /** The lowest EXPLAIN_VERSION that has written to it. */
  explained: number;
  counters: LogCounters;
}

export function infoOf({ name, first, last, count, counters }: LogState): LogInfo {
  return { name, first, last, count, unused: counters.numbering.unused };
}

export function parseCounters(json: string): LogCounters {
  const ids = { template: 0, host: 0, device: 0, finding: 0 };
  return {
    generation: 0,
    edits: 0,
    sweeps: 0,
    unswept: 0,
    ids,
    numbering: {},
    ...(JSON.parse(json) as Partial<LogCounters>),
  };
}

/** The chunks that hold the first `consumed` of some sequence numbers. */
export interface FetchedChunks {
  chunks: StoredChunk[];
  consumed: number;
}

/** A fetch stops once it has this many chunks, or chunks of this size. */
export const FETCH = { chunks: 128, size: 1024 * 1024 };

/** The length of the time and kind that start an identity from errpt. All forms of one event's identity share them. */
export const IDENTITY_PREFIX_LENGTH = 11;

/** A block whose entries were all removed keeps its row with a null header, so that readers drop their cached copy. */
export type StoredHeader = [block: number, header: Uint8Array | null];
export type StoredPart = [block: number, bytes: Uint8Array];
/** `members` is a group of a PackedRow, and `digest` its hash. */
export type DictionaryEntry = [id: number, digest: number, members: string];
/** `successor` is the version that stands for it in the log. */
export type Replaced = [sequence: number, successor: number, line: string];
/** `number` orders the annotations of a block. history.ts describes the JSON. */
export type HistoryRow<Json = string> = [block: number, number: number, json: Json];

/**
 * What the engine needs from a database, for one log within one transaction. It only saves and fetches bytes. The
 * engine does all searching, so both stores give the same answers.
 */
export interface Backend {
  /** Each chunk once, in the order first asked for, up to FETCH. */
  chunks(sequences: number[]): FetchedChunks;
  /** The first number of the first chunk that ends at `sequence` or later. */
  firstFrom(sequence: number): number | undefined;
  /** Removes the chunks that end at `gone`, then adds the others. */
  replaceChunks(gone: number[], added: StoredChunk[]): void;

  /** Of the blocks before `end`: those from `start` on, and any other that was saved after edit number `edit`. */
  headers(start: number, end: number, edit: number): StoredHeader[];
  /** One part of each block from `low` to `high`. */
  parts(part: number, low: number, high: number): StoredPart[];
  /** Replaces the header, and all the parts if they are given. A part's number is its index. */
  saveBlock(header: StoredHeader, edit: number, parts?: Uint8Array[]): void;
  removeBlocksBefore(block: number): void;

  dictionaryEntries(dictionary: Dictionary, ids: number[]): DictionaryEntry[];
  dictionaryEntriesByDigest(dictionary: Dictionary, digests: number[]): DictionaryEntry[];
  /** Rising. */
  dictionaryIds(dictionary: Dictionary, after: number): number[];
  addDictionaryEntries(dictionary: Dictionary, dictionaryEntries: DictionaryEntry[]): void;
  removeDictionaryEntries(dictionary: Dictionary, ids: number[]): void;

  /** Those of the identities that the log has seen. */
  knownIdentities(identities: string[]): string[];
  /** Stores them, and returns those that were new. */
  addIdentities(identities: string[]): string[];
  /**
   * Of distinct identities, stores those whose prefix no stored identity has, and returns the others. One lookup
   * thus shows that an event is new under every form of its identity.
   */
  addIdentitiesWithNewPrefix(identities: string[]): string[];

  /** Earlier replaced entries whose successor is one of these get that entry's successor. */
  addReplaced(entries: Replaced[]): void;
  /** Returns the numbers of the entries that it removed. */
  removeReplaced(successors: number[]): number[];

  /** Tells the fleet's projector of entries that have left the log. */
  addRemovals(log: string, removals: Removal[]): void;

  history(blocks: number[]): HistoryRow[];
  /** At most one for each block. Each gets its block's next number. */
  addHistory(rows: [block: number, json: string][]): void;
  /** Null removes the row. */
  replaceHistory(rows: HistoryRow<string | null>[]): void;
}
