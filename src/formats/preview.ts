import { withImpliedSeverity } from '../catalogue/severity.js';
import type { Draft, Entry } from '../entry/entry.js';
import { ENTRY_FIELDS } from '../entry/fields.js';
import { LIMITS } from '../entry/limits.js';
import { draftOf, packEntries, rowOf } from '../entry/packed.js';
import { formatTime } from '../entry/rfc3339.js';

export const PREVIEWED_ENTRIES = 10;
/** Enough for a whole fleet. It is bounded because the names come from the input. */
export const PREVIEWED_HOSTS = LIMITS.listLength;
const HOST_CHARACTERS = 255;

export type PreviewedEntry = Omit<Entry, 'sequence' | 'receivedAt'>;

/** What a write would store. It does not know which of the entries a log already has. */
export interface Preview {
  dryRun: true;
  /** Null for a blank input. */
  format: string | null;
  count: number;
  /** The first ten. */
  entries: PreviewedEntry[];
  /** Those with the most entries first. Entries that name no host are under none. */
  hosts: { node: string; count: number }[];
  /** The earliest and the latest timestamp. */
  first: string | null;
  last: string | null;
  warnings: string[];
}

/** The drafts as they would be stored. Packing and unpacking applies the same defaults as a write. */
export function asStored(drafts: Draft[], now: number, builtinRules = true): PreviewedEntry[] {
  return drafts.map(rowOf).map((row) => {
    const fields: Partial<Record<keyof Entry, unknown>> = {
      ...draftOf(builtinRules ? withImpliedSeverity(row) : row),
      timestamp: formatTime(row.timestamp ?? now),
    };
    const present = ENTRY_FIELDS.filter((name) => fields[name] !== undefined);
    return Object.fromEntries(present.map((name) => [name, fields[name]])) as unknown as PreviewedEntry;
  });
}

/** Summarises any number of drafts in constant memory. */
export class Previewer {
  readonly #leading: Draft[] = [];
  readonly #hosts = new Map<string, number>();
  #unlisted = 0;
  #count = 0;
  #first = Infinity;
  #last = -Infinity;

  /** `now` is the time of the entries that have none. */
  constructor(
    private readonly now: number,
    private readonly builtinRules = true,
  ) {}

  /** Adds the drafts of one write, and enforces the same size limits as a real write. */
  add(drafts: Iterable<Draft>): void {
    packEntries(this.#noting(drafts));
  }

  summary(format: string | undefined, warnings: string[]): Preview {
    const hosts = Array.from(this.#hosts, ([node, count]) => ({ node, count }));
    const more = `Only the first ${PREVIEWED_HOSTS} hosts are listed. Entries of other hosts: ${this.#unlisted}.`;
    return {
      dryRun: true,
      format: format ?? null,
      count: this.#count,
      entries: asStored(this.#leading, this.now, this.builtinRules),
      hosts: hosts.sort((a, b) => b.count - a.count || (a.node < b.node ? -1 : 1)),
      first: this.#count > 0 ? formatTime(this.#first) : null,
      last: this.#count > 0 ? formatTime(this.#last) : null,
      warnings: this.#unlisted > 0 ? [...warnings, more] : warnings,
    };
  }

  *#noting(drafts: Iterable<Draft>): Generator<Draft> {
    for (const draft of drafts) {
      if (this.#count++ < PREVIEWED_ENTRIES) this.#leading.push(draft);
      this.#first = Math.min(this.#first, draft.timestamp ?? this.now);
      this.#last = Math.max(this.#last, draft.timestamp ?? this.now);
      if (draft.node) this.#countHost(draft.node.slice(0, HOST_CHARACTERS).toWellFormed());
      yield draft;
    }
  }

  #countHost(node: string): void {
    const count = this.#hosts.get(node);
    if (count !== undefined) this.#hosts.set(node, count + 1);
    // A copy, since a slice keeps the whole text that it was cut from in memory.
    else if (this.#hosts.size < PREVIEWED_HOSTS) this.#hosts.set(Buffer.from(node).toString(), 1);
    else this.#unlisted++;
  }
}
