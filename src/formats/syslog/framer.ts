import { LIMITS } from '../../entry/limits.js';

export interface Frame {
  bytes: Buffer;
  /** Whether the frame went on past the limit, and this is only its start. */
  isCut: boolean;
}

const [NUL, NEWLINE, RETURN, SPACE, ZERO, NINE, OPENING] = [0x00, 0x0a, 0x0d, 0x20, 0x30, 0x39, 0x3c];
const LONGEST_COUNT = 9;
const NOTHING = Buffer.alloc(0);

/**
 * Cuts a TCP stream into messages (RFC 6587), wherever its chunks happen to end. Each frame may be counted
 * ("12 <13>message") or end in a newline, or in a NUL as Python's do.
 */
export class Framer {
  #state: 'between' | 'count' | 'afterCount' | 'counted' | 'line' = 'between';
  /** The octet count as its digits are read, and afterwards the bytes of the frame that are still to come. */
  #count = 0;
  #hasCounted = false;
  #held = NOTHING;
  #heldLength = 0;
  #isCut = false;

  constructor(private readonly limit: number = LIMITS.syslogFrameBytes) {}

  *push(chunk: Buffer): Generator<Frame> {
    for (let offset = 0; offset < chunk.length;) {
      if (this.#state === 'line') {
        let end = offset;
        while (end < chunk.length && chunk[end] !== NEWLINE && chunk[end] !== NUL) end++;
        if (end === chunk.length) this.#hold(chunk.subarray(offset));
        else yield this.#finish(chunk.subarray(offset, end));
        offset = end;
      } else if (this.#state === 'counted') {
        const part = chunk.subarray(offset, offset + this.#count);
        offset += part.length;
        this.#count -= part.length;
        if (this.#count > 0) this.#hold(part);
        else yield this.#finish(part);
      } else if (this.#takeFrameStart(chunk.readUInt8(offset))) {
        offset++;
      }
    }
  }

  /** What the sender left unfinished when the stream ended. */
  end(): Frame | undefined {
    if (this.#state === 'count' || this.#state === 'afterCount') this.#countWasText();
    return this.#heldLength > 0 ? this.#finish(NOTHING) : undefined;
  }

  /** Works out how the next frame ends. False if the byte belongs to the message. */
  #takeFrameStart(byte: number): boolean {
    const isDigit = byte >= ZERO && byte <= NINE;
    if (this.#state === 'between') {
      if (byte === NEWLINE || byte === RETURN || byte === NUL) return true;
      this.#state = isDigit && byte !== ZERO ? 'count' : 'line';
      this.#count = 0;
      return false;
    }
    if (this.#state === 'count' && isDigit && this.#count < 10 ** (LONGEST_COUNT - 1)) {
      this.#count = this.#count * 10 + byte - ZERO;
      return true;
    }
    if (this.#state === 'count' && byte === SPACE) {
      this.#state = 'afterCount';
      return true;
    }
    // "3 disks failed" is a plain line, unless this sender has used octet counting before.
    if (this.#state === 'afterCount' && (byte === OPENING || this.#hasCounted)) {
      this.#state = 'counted';
      this.#hasCounted = true;
    } else {
      this.#countWasText();
    }
    return false;
  }

  #countWasText(): void {
    this.#hold(Buffer.from(`${this.#count}${this.#state === 'afterCount' ? ' ' : ''}`));
    this.#state = 'line';
  }

  #hold(part: Buffer): void {
    const needed = Math.min(this.#heldLength + part.length, this.limit);
    this.#isCut ||= this.#heldLength + part.length > this.limit;
    if (needed > this.#held.length) {
      this.#held = Buffer.concat([this.#held], Math.min(needed * 2, this.limit));
    }
    part.copy(this.#held, this.#heldLength);
    this.#heldLength = needed;
  }

  #finish(last: Buffer): Frame {
    this.#state = 'between';
    if (this.#heldLength === 0 && last.length <= this.limit) return { bytes: last, isCut: false };
    this.#hold(last);
    const frame = { bytes: this.#held.subarray(0, this.#heldLength), isCut: this.#isCut };
    this.#held = NOTHING;
    this.#heldLength = 0;
    this.#isCut = false;
    return frame;
  }
}
