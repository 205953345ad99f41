import { viewOf } from '../../entry/json-bytes.js';
import { formatTime } from '../../entry/rfc3339.js';
import { DAY_MS } from '../../formats/time/offsets.js';
import { COLUMN, type Chunk } from './chunk.js';

/** A template, host or device as JSON members. `trailer` holds those that come after an entry's own. */
export interface SerializedFields {
  members: Uint8Array;
  trailer: Uint8Array;
}

/** All that an entry's line is made of. */
export interface LineParts {
  chunk: Chunk;
  index: number;
  template: SerializedFields;
  host: SerializedFields;
  device: SerializedFields;
}

const ZERO = 0x30;
const OPENING = Buffer.from('{"sequence":');
const ACKNOWLEDGED = ['', ',"acknowledged":false', ',"acknowledged":true'].map((text) => Buffer.from(text));
const NOTE = Buffer.from(',"note":');
const CLOSING = 0x7d0a;

/** The two times of a line. Neighbours mostly share their day and their receipt, so only what differs is written. */
class Times {
  readonly bytes = Buffer.from(`,"timestamp":"${formatTime(0)}","receivedAt":"${formatTime(0)}"`);
  readonly #timestampAt = this.bytes.indexOf('1970');
  readonly #receivedAt = this.bytes.lastIndexOf('1970');
  #midnight = 0;
  #received = 0;

  set(timestamp: number, receivedAt: number): void {
    if (receivedAt !== this.#received)
      this.bytes.write(formatTime((this.#received = receivedAt)), this.#receivedAt, 'latin1');
    if (timestamp < this.#midnight || timestamp >= this.#midnight + DAY_MS) {
      this.#midnight = Math.floor(timestamp / DAY_MS) * DAY_MS;
      this.bytes.write(formatTime(timestamp), this.#timestampAt, 'latin1');
      return;
    }
    const ms = (timestamp - this.#midnight) | 0;
    const clock = this.#timestampAt + 'YYYY-MM-DDT'.length;
    writeDigits(this.bytes, clock, 2, (ms / 3_600_000) | 0);
    writeDigits(this.bytes, clock + 3, 2, ((ms / 60_000) | 0) % 60);
    writeDigits(this.bytes, clock + 6, 2, ((ms / 1000) | 0) % 60);
    writeDigits(this.bytes, clock + 9, 3, ms % 1000);
  }
}

function writeDigits(out: Uint8Array, start: number, count: number, value: number): void {
  for (let at = start + count - 1, rest = value; at >= start; at--) {
    const higher = Math.floor(rest / 10);
    out[at] = ZERO + rest - higher * 10;
    rest = higher;
  }
}

function digitsIn(value: number): number {
  let digits = 1;
  for (let limit = 10; value >= limit; limit *= 10) digits++;
  return digits;
}

const times = new Times();

export function lengthOf({ chunk, index, template, host, device }: LineParts): number {
  const shared =
    template.members.length + template.trailer.length + host.members.length + device.members.length;
  const marks =
    (ACKNOWLEDGED[chunk.at(COLUMN.acknowledged, index)]?.length ?? 0) +
    (chunk.at(COLUMN.note, index) ? NOTE.length : 0);
  const own =
    digitsIn(chunk.at(COLUMN.sequence, index)) + chunk.at(COLUMN.body, index) + chunk.tailLength(index);
  return OPENING.length + times.bytes.length + shared + marks + own + 2;
}

function put(out: Uint8Array, at: number, bytes: Uint8Array | undefined): number {
  if (!bytes?.length) return at;
  out.set(bytes, at);
  return at + bytes.length;
}

/** Lines of JSON, put together from JSON that was written once, when it was stored. `length` is their sum. */
export function serialize(entries: LineParts[], length: number): Uint8Array {
  const out = Buffer.allocUnsafe(length);
  const view = viewOf(out);
  let at = 0;
  for (const { chunk, index, template, host, device } of entries) {
    const sequence = chunk.at(COLUMN.sequence, index);
    const digits = digitsIn(sequence);
    at = put(out, at, OPENING);
    writeDigits(out, at, digits, sequence);
    times.set(chunk.at(COLUMN.timestamp, index), chunk.at(COLUMN.receivedAt, index));
    at = put(out, at + digits, times.bytes);
    at = put(out, at, template.members);
    at = put(out, at, host.members);
    at = put(out, at, device.members);
    at = chunk.writeBody(index, view, at);
    at = put(out, at, template.trailer);
    at = put(out, at, chunk.tail(COLUMN.decoded, index));
    at = put(out, at, ACKNOWLEDGED[chunk.at(COLUMN.acknowledged, index)]);
    const note = chunk.tail(COLUMN.note, index);
    if (note) at = put(out, put(out, at, NOTE), note);
    at = put(out, at, chunk.tail(COLUMN.signature, index));
    view.setUint16(at, CLOSING);
    at += 2;
  }
  return out;
}
