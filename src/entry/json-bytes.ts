const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const COMMA = 0x2c;

/** For each ASCII character, the letter that escapes it, or 0 if it stands for itself. `u` takes four digits. */
const ESCAPES = Uint8Array.from({ length: 128 }, (_, code) =>
  JSON.stringify(String.fromCharCode(code)).slice(1, -1).charCodeAt(1),
);
const LONG_ESCAPE = 0x75;

/** Past this length, the cost of calling JSON.stringify no longer matters. */
const LONGEST_COPIED = 4096;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/**
 * Writes JSON straight into a buffer that grows. Entries are many short strings, and stringifying, joining and
 * encoding those costs more than copying them.
 */
export class JsonBytes {
  length = 0;
  #buffer: Buffer;

  constructor(expectedBytes: number) {
    this.#buffer = Buffer.allocUnsafeSlow(expectedBytes);
  }

  /** What has been written. Its memory is shared with nothing else, so it can change threads. */
  get bytes(): Buffer {
    return this.#buffer.subarray(0, this.length);
  }

  byte(code: number): void {
    this.#reserve(1)[this.length++] = code;
  }

  /** Text that is known to be ASCII, as it is. */
  ascii(text: string): void {
    const buffer = this.#reserve(text.length);
    let at = this.length;
    for (let index = 0; index < text.length; index++) buffer[at++] = text.charCodeAt(index);
    this.length = at;
  }

  /** The inside of a JSON string. A lone surrogate becomes U+FFFD, or each database would mangle it in its own way. */
  escaped(text: string): void {
    const { length } = text;
    if (length > LONGEST_COPIED) return this.#stringified(text);
    const buffer = this.#reserve(2 * length);
    let at = this.length;
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index);
      const escape = code < 0x80 ? (ESCAPES[code] ?? 0) : LONG_ESCAPE;
      if (escape === 0) buffer[at++] = code;
      else if (escape === LONG_ESCAPE) return this.#stringified(text);
      else {
        buffer[at++] = BACKSLASH;
        buffer[at++] = escape;
      }
    }
    this.length = at;
  }

  /** Plain data, as JSON.stringify writes it. */
  value(value: unknown): void {
    if (typeof value === 'string') this.#string(value);
    else if (Array.isArray(value)) this.#array(value);
    else if (typeof value === 'object' && value !== null) this.#object(value as Record<string, unknown>);
    else this.ascii(Number.isFinite(value) ? String(value) : JSON.stringify(value ?? null));
  }

  #string(text: string): void {
    this.byte(QUOTE);
    this.escaped(text);
    this.byte(QUOTE);
  }

  #array(items: unknown[]): void {
    this.ascii('[');
    for (let index = 0; index < items.length; index++) {
      if (index > 0) this.byte(COMMA);
      this.value(items[index]);
    }
    this.ascii(']');
  }

  #object(members: Record<string, unknown>): void {
    this.ascii('{');
    const start = this.length;
    for (const key of Object.keys(members)) {
      const value = members[key];
      if (value === undefined) continue;
      if (this.length > start) this.byte(COMMA);
      this.#string(key);
      this.ascii(':');
      this.value(value);
    }
    this.ascii('}');
  }

  #stringified(text: string): void {
    const json = JSON.stringify(text.toWellFormed()).slice(1, -1);
    this.length += this.#reserve(Buffer.byteLength(json)).write(json, this.length);
  }

  #reserve(count: number): Buffer {
    if (this.length + count > this.#buffer.length) this.#grow(count);
    return this.#buffer;
  }

  #grow(count: number): void {
    const larger = Buffer.allocUnsafeSlow(2 * (this.length + count));
    this.#buffer.copy(larger, 0, 0, this.length);
    this.#buffer = larger;
  }
}
