/** The fields that show an entry's position in the log that it came from. */
export interface Place {
  timestamp?: number | undefined;
  node?: string | undefined;
  sourceSequence?: number | undefined;
  /** Its sequence in the log that exported it. */
  exportSequence?: number | undefined;
}

/** Decides whether a listing is oldest first, from its entries in input order. */
export class OrderDetector {
  #lastByNode: Map<string | undefined, number> | undefined;
  #lastExport: number | undefined;
  #firstTime: number | undefined;
  #lastTime: number | undefined;
  #exportVotes = 0;
  #sequenceVotes = 0;
  #rises = 0;
  #falls = 0;

  add({ timestamp, node, sourceSequence, exportSequence }: Place): void {
    if (exportSequence !== undefined) {
      this.#exportVotes += Math.sign(exportSequence - (this.#lastExport ?? exportSequence));
      this.#lastExport = exportSequence;
    }
    if (sourceSequence !== undefined) {
      this.#lastByNode ??= new Map();
      const step = sourceSequence - (this.#lastByNode.get(node) ?? sourceSequence);
      // A step of one counts double, since a longer one may come from a log that was cleared and restarted.
      this.#sequenceVotes += Math.abs(step) === 1 ? step * 2 : Math.sign(step);
      this.#lastByNode.set(node, sourceSequence);
    }
    if (timestamp === undefined) return;
    if (timestamp > (this.#lastTime ?? timestamp)) this.#rises++;
    if (timestamp < (this.#lastTime ?? timestamp)) this.#falls++;
    this.#firstTime ??= timestamp;
    this.#lastTime = timestamp;
  }

  /** Sequence numbers win over times, since clocks can be set back. In doubt it is newest first, as errpt prints. */
  get isOldestFirst(): boolean {
    if (this.#exportVotes !== 0) return this.#exportVotes > 0;
    if (this.#sequenceVotes === 1) return this.#rises >= this.#falls;
    if (this.#sequenceVotes !== 0) return this.#sequenceVotes > 0;
    const endsLater = (this.#lastTime ?? 0) > (this.#firstTime ?? 0);
    return this.#rises > this.#falls * (endsLater ? 1 : 2);
  }
}
