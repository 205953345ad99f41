/** Writes have stopped coming once there was none for this long. */
const QUIET_MS = 750;
/** Entries a second that count as a bulk load, far above what a fleet in a storm writes. */
const BULK_RATE = 5000;
const LONGEST_BEHIND_MS = 60_000;
/** While writes keep coming, the projector rests this many times as long as it worked. */
const REST_FACTOR = 12;
const LONGEST_REST_MS = 5000;

/** Decides when the background projection of one log gives way to writes. Times are on a steady clock. */
export class Pace {
  #last = 0;
  #grewAt = -Infinity;
  /** When the projector last had nothing to do, and where the log ended then. */
  #level: { at: number; last: number } | undefined;
  #restsUntil = 0;

  /** Told on each round where the log ends, and whether there is work. */
  mayWork(last: number, isBehind: boolean, now: number): boolean {
    if (this.#level && last > this.#last) this.#grewAt = now;
    this.#last = last;
    if (!isBehind || !this.#level) this.#level = { at: now, last };
    const behindMs = now - this.#level.at;
    if (now - this.#grewAt >= QUIET_MS || behindMs >= LONGEST_BEHIND_MS) return isBehind;
    const isBulk = (last - this.#level.last) * 1000 > BULK_RATE * behindMs;
    return isBehind && !isBulk && now >= this.#restsUntil;
  }

  worked(started: number, ended: number, isLevel: boolean): void {
    this.#restsUntil = ended + Math.min(REST_FACTOR * (ended - started), LONGEST_REST_MS);
    if (isLevel) this.#level = { at: started, last: this.#last };
  }
}
