import type { Draft } from '../../../entry/entry.js';
import type { ReadContext } from '../../context.js';
import type { Counter, Spool } from '../../spool.js';
import { readDetail, type Block, type DetailEntry } from '../parse/detail.js';
import type { Caption, HostNames } from '../hosts/names.js';
import { contentKey, rowKey, sequenceIdentity, withOrdinal } from './identity.js';
import type { ListingSink } from './reader.js';
import { forEachHost, type SummaryRow } from '../parse/summary.js';

/** Passes on one host's entries as they are read, in input order. */
export class LiveListings implements ListingSink {
  /** Once the input has ended, the line after its last newline. */
  endLine: number | undefined;
  #ordinals: Counter;
  #caption: Caption | undefined;
  /** The content that was already delivered for the open entry, when the input paused. */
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

  /**
   * Delivers the open detail entry when the input pauses, since it has no end marker. Not if it is clearly
   * incomplete.
   */
  deliverEarly(block: Block, beginListing: () => void): void {
    const warnings: string[] = [];
    let entry: DetailEntry;
    try {
      entry = readDetail(block, { ...this.context, warn: (message) => warnings.push(message) });
    } catch {
      // It may only be incomplete. If it is still unreadable when it ends, it is refused then.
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
    // A log keeps only the first entry with an identity. So a resent or cut-off entry is identified by its content
    // instead.
    if (early && !isCutOff)
      this.context.warn(`${at}: more of this entry came after a pause, so it was sent again in full.`);
    if (isCutOff)
      this.context.warn(`${at}: the input ends inside this entry. It was stored as far as it goes.`);
    const numbered = sequenceIdentity(draft);
    const identity = numbered && (early || isCutOff) ? content : numbered;
    this.send({ ...draft, identity: identity ?? withOrdinal(content, this.#ordinals) });
  }
}
