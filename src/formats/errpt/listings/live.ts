import type { Draft } from '../../../entry/entry.js';
import type { ReadContext } from '../../context.js';
import type { Counter, Spool } from '../../spool.js';
import { readDetail, type Block, type DetailEntry } from '../parse/detail.js';
import type { Caption, HostNames } from '../hosts/names.js';
import { contentKey, rowKey, sequenceIdentity, withOrdinal } from './identity.js';
import type { ListingSink } from './reader.js';
import { forEachHost, type SummaryRow } from '../parse/summary.js';

/** Hands on one host's entries as they are read, in the order printed. */
export class LiveListings implements ListingSink {
  /** Once the input has ended, the line after its last newline. */
  endLine: number | undefined;
  #ordinals: Counter;
  #caption: Caption | undefined;
  /** What a pause delivered of the entry that is still open. */
  #early: { line: number | undefined; content: string } | undefined;

  constructor(
    private readonly context: ReadContext,
    private readonly spool: Spool,
    private readonly names: HostNames,
    private readonly send: (draft: Draft) => void,
  ) {
    this.#ordinals = spool.newCounter();
  }

  begin(_line: number, caption: Caption | undefined): void {
    this.#caption = caption;
    this.#ordinals = this.spool.newCounter();
  }

  row(read: SummaryRow): void {
    for (const row of forEachHost(read, this.names.hostsOf(this.#caption)))
      this.send({ ...row.draft, identity: withOrdinal(rowKey(row), this.#ordinals) });
  }

  detail(entry: DetailEntry, lastLine: number | undefined): void {
    const isUnfinished = entry.draft.description === undefined || lastLine === this.endLine;
    this.#deliver(entry, this.endLine !== undefined && isUnfinished);
    // The next entry may start on the same line.
    this.#early = undefined;
  }

  /** A detail entry has no end mark, so a pause stands for one, unless there is plainly more to come. */
  deliverEarly(block: Block, beginListing: () => void): void {
    const warnings: string[] = [];
    let entry: DetailEntry;
    try {
      entry = readDetail(block, { ...this.context, warn: (message) => warnings.push(message) });
    } catch {
      // It is refused when it ends, if its end does not mend it.
      return;
    }
    if (entry.draft.description === undefined) return;
    for (const message of warnings) this.context.warn(message);
    beginListing();
    this.#deliver(entry, false);
  }

  #deliver(entry: DetailEntry, isCutOff: boolean): void {
    this.names.nameDetail(entry, this.#caption);
    const { draft } = entry;
    const content = contentKey(draft);
    const early = this.#early?.line === draft.line ? this.#early : undefined;
    if (early?.content === content) return;
    this.#early = { line: draft.line, content };
    const at = `Line ${draft.line ?? 1}`;
    // A log keeps the first copy of an identity, so neither of these may take the entry's usual one.
    if (early && !isCutOff)
      this.context.warn(`${at}: more of this entry came after a pause, so it was sent again in full.`);
    if (isCutOff)
      this.context.warn(`${at}: the input ends inside this entry. It was stored as far as it goes.`);
    const numbered = sequenceIdentity(draft);
    const identity = numbered && (early || isCutOff) ? content : numbered;
    this.send({ ...draft, identity: identity ?? withOrdinal(content, this.#ordinals) });
  }
}
