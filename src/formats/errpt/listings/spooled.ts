import type { Draft } from '../../../entry/entry.js';
import type { ReadContext } from '../../context.js';
import type { SpooledDrafts } from '../../format.js';
import type { Counter, SpoolList, Spool } from '../../spool.js';
import type { DetailEntry } from '../parse/detail.js';
import type { Caption, HostNames, MissingHost } from '../hosts/names.js';
import { contentKey, rowKey, sequenceIdentity, withOrdinal } from './identity.js';
import type { ListingSink } from './reader.js';
import { OrderDetector } from './order.js';
import { forEachHost, type SummaryRow } from '../parse/summary.js';

/** A row, or a detail entry, which has no `wall`. */
type Item = SummaryRow | { draft: Draft; missingHost: MissingHost | undefined };

interface Listing {
  line: number;
  caption: Caption | undefined;
  /** The spool positions of its batches of entries, in input order. */
  batches: number[];
  hasRows: boolean;
  /** Undefined until the listing has ended. */
  isOldestFirst?: boolean;
}

/** The most entries held in memory, divided among the hosts, since dsh output has one open listing per host. */
const OPEN_ENTRIES = 512;
/** The smallest batch. Smaller ones would need a spool position for nearly every entry. */
const SMALLEST_BATCH = 8;
const BATCH_CHARACTERS = 256 * 1024;

/** Writes one host's entries to the spool in batches, so that they can be read back in either direction. */
class SpoolSink implements ListingSink {
  #listing: Listing | undefined;
  #order = new OrderDetector();
  #items: Item[] = [];
  #characters = 0;

  constructor(private readonly all: SpooledListings) {}

  begin(line: number, caption: Caption | undefined, hasRows: boolean): void {
    this.end();
    this.#listing = { line, caption, batches: [], hasRows };
    this.#order = new OrderDetector();
    this.all.enqueue(this.#listing);
  }

  row(row: SummaryRow): void {
    this.#order.add({ timestamp: row.wall });
    this.#add(row);
    this.all.count += Math.max(0, (this.#listing?.caption?.hosts.length ?? 1) - 1);
  }

  detail({ draft, exportSequence, missingHost, characters }: DetailEntry): void {
    const { timestamp, node, sourceSequence } = draft;
    this.#order.add({ timestamp, node, sourceSequence, exportSequence });
    this.#add({ draft, missingHost });
    this.#characters += characters;
  }

  end(): void {
    if (!this.#listing) return;
    this.#writeBatch();
    this.#listing.isOldestFirst = this.#order.isOldestFirst;
  }

  #add(item: Item): void {
    const most = Math.max(SMALLEST_BATCH, OPEN_ENTRIES / this.all.hosts.length);
    if (this.#items.length >= most || this.#characters >= BATCH_CHARACTERS) this.#writeBatch();
    this.#items.push(item);
    this.all.count++;
  }

  #writeBatch(): void {
    this.#listing?.batches.push(this.all.batches.add(this.#items, this.#characters));
    this.#items = [];
    this.#characters = 0;
  }
}

/**
 * Keeps entries in the spool until the end of the input, since a listing's order and host are not known before
 * then. It then yields the listings in input order, each oldest first.
 */
export class SpooledListings implements SpooledDrafts {
  count = 0;
  readonly batches: SpoolList<Item[]>;
  readonly #ended: SpoolList<Listing>;
  /** The first listing that is still open, and those that began after it. */
  readonly #queue: Listing[] = [];
  readonly hosts: SpoolSink[] = [];
  #summaries = 0;

  constructor(
    private readonly context: ReadContext,
    private readonly spool: Spool,
    private readonly names: HostNames,
  ) {
    this.batches = spool.newList();
    this.#ended = spool.newList();
  }

  newSink(): ListingSink {
    const sink = new SpoolSink(this);
    this.hosts.push(sink);
    return sink;
  }

  enqueue(listing: Listing): void {
    this.#queue.push(listing);
    this.#spoolEnded();
  }

  *[Symbol.iterator](): Generator<Draft> {
    for (const host of this.hosts) host.end();
    this.#spoolEnded();
    const seenRows = this.#summaries > 1 ? this.spool.newCounter() : undefined;
    for (const listing of this.#ended.takeAll()) yield* this.#draftsOf(listing, seenRows);
  }

  #spoolEnded(): void {
    const open = this.#queue.findIndex(({ isOldestFirst }) => isOldestFirst === undefined);
    for (const listing of this.#queue.splice(0, open === -1 ? Infinity : open)) {
      this.#ended.add(listing);
      if (listing.hasRows) this.#summaries++;
    }
  }

  *#draftsOf(
    { line, caption, batches, hasRows, isOldestFirst }: Listing,
    seenRows?: Counter,
  ): Generator<Draft> {
    const { context } = this;
    const hosts = this.names.hostsOf(caption);
    if (hosts.length > 0 && hasRows && caption?.source !== 'tool')
      context.warn(`Line ${line}: these rows were given the host ${hosts.join()}, named above them.`);
    const ordinals = this.spool.newCounter();
    let shared = 0;
    for (const position of isOldestFirst ? batches : batches.reverse()) {
      const items = this.batches.take(position);
      for (const item of isOldestFirst ? items : items.reverse()) {
        if ('wall' in item) {
          for (const row of forEachHost(item, hosts)) {
            row.draft.identity = withOrdinal(rowKey(row), ordinals);
            if (seenRows && seenRows(row.draft.identity) > 1) shared++;
            yield row.draft;
          }
        } else {
          const { draft } = item;
          this.names.nameDetail(item, caption);
          draft.identity = sequenceIdentity(draft) ?? withOrdinal(contentKey(draft), ordinals);
          yield draft;
        }
      }
    }
    if (shared === 0) return;
    // Rows name no host, so a row found in two listings may be one event or two. Warn the sender.
    context.warn(
      `Line ${line}: this listing repeats ${shared} of the rows above it, which are stored once. If it is another host's, send it alone with node=.`,
    );
  }
}
