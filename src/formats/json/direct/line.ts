import type { Entry } from '../../../entry/entry.js';
import { fieldsOf, specOf } from '../../../entry/fields.js';

/** The keys that a direct line may have, in the order in which they are packed. A key's place here is its slot. */
export const KEYS: readonly (keyof Entry)[] = [
  'timestamp',
  ...(['template', 'host', 'device', 'body'] as const).flatMap(fieldsOf),
];

/** The scan reads four bytes at a time, so this many must follow the end of the last line. */
export const SLACK = 4;

const LINE_END = 0x0a;
const SPACE = 0x20;
const QUOTE = 0x22;
const COMMA = 0x2c;
const ZERO = 0x30;
const NINE = 0x39;
const COLON = 0x3a;
const OPEN_LIST = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_LIST = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

/** The escapes that a stored text spells the same way. */
const IS_KEPT_ESCAPE = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number('"\\nrt'.includes(String.fromCharCode(byte))),
);
const MOST_DIGITS = 15;
const MOST_ATTRIBUTES = 32;

/** Finds where a value ends, if it is one that may be copied. -1 if it is not. */
type Scan = (view: DataView, start: number) => number;

function endOfString(view: DataView, start: number): number {
  if (view.getUint8(start) !== QUOTE) return -1;
  for (let at = start + 1; ;) {
    const four = view.getInt32(at, true);
    const quotes = four ^ 0x22222222;
    const slashes = four ^ 0x5c5c5c5c;
    // The lowest bit of this lies in the first byte that is a control character, a quote or a backslash.
    const stops =
      ((((four - 0x20202020) | 0) & ~four) |
        (((quotes - 0x01010101) | 0) & ~quotes) |
        (((slashes - 0x01010101) | 0) & ~slashes)) &
      0x80808080;
    if (stops === 0) {
      at += 4;
      continue;
    }
    at += (31 - Math.clz32(stops & -stops)) >> 3;
    const byte = view.getUint8(at);
    if (byte === QUOTE) return at + 1;
    if (byte !== BACKSLASH || !IS_KEPT_ESCAPE[view.getUint8(at + 1)]) return -1;
    at += 2;
  }
}

/** An empty text is left out of an entry. */
function endOfText(view: DataView, start: number): number {
  const end = endOfString(view, start);
  return end > start + 2 ? end : -1;
}

function endOfNumber(view: DataView, start: number): number {
  let at = start;
  while (view.getUint8(at) >= ZERO && view.getUint8(at) <= NINE) at++;
  const most = view.getUint8(start) === ZERO ? 1 : MOST_DIGITS;
  return at > start && at - start <= most ? at : -1;
}

/** It is not checked: a template's values are only ever compared with ones that have been read in full. */
function endOfStringOrList(view: DataView, start: number): number {
  if (view.getUint8(start) !== OPEN_LIST) return endOfString(view, start);
  for (let at = start, depth = 0; at >= 0;) {
    const byte = view.getUint8(at);
    if (byte === LINE_END) break;
    if (byte === OPEN_LIST) depth++;
    else if (byte === CLOSE_LIST && --depth === 0) return at + 1;
    at = byte === QUOTE ? endOfString(view, at) : at + 1;
  }
  return -1;
}

export function hashOf(view: DataView, start: number, end: number): number {
  let hash = 0;
  for (let at = start; at < end; at++) hash = (Math.imul(hash, 31) + view.getUint8(at)) | 0;
  return hash;
}

function hashOfName(name: string): number {
  const { buffer, byteOffset, length } = Buffer.from(`"${name}"`);
  return hashOf(new DataView(buffer), byteOffset, byteOffset + length);
}

/** It can make an entry a version of another. */
const PRIORITY = hashOfName('priority');

/** Texts under names that differ. A name that could be a number would move to the front. */
function endOfAttributes(view: DataView, start: number): number {
  if (view.getUint8(start) !== OPEN_OBJECT) return -1;
  const names = [PRIORITY];
  for (let at = start + 1; names.length <= MOST_ATTRIBUTES; at++) {
    const colon = endOfText(view, at);
    if (colon < 0 || view.getUint8(colon) !== COLON || view.getUint8(at + 1) <= NINE) break;
    const name = hashOf(view, at, colon);
    if (names.includes(name) || (at = endOfString(view, colon + 1)) < 0) break;
    names.push(name);
    if (view.getUint8(at) === CLOSE_OBJECT) return at + 1;
    if (view.getUint8(at) !== COMMA) break;
  }
  return -1;
}

function scanOf(key: keyof Entry): Scan | undefined {
  const { kind, group } = specOf(key);
  if (group === 'template') return endOfStringOrList;
  if (key === 'attributes') return endOfAttributes;
  if (kind === 'number') return endOfNumber;
  return kind === 'text' || kind === 'time' ? endOfText : undefined;
}

interface Key {
  slot: number;
  /** With its quotes and its colon. */
  spelling: Uint8Array;
  scan: Scan;
  /** The key that followed it last. A sender seldom changes its order. */
  next: Key | undefined;
}

const KNOWN = KEYS.flatMap((key, slot): Key[] => {
  const scan = scanOf(key);
  return scan ? [{ slot, spelling: Buffer.from(`"${key}":`), scan, next: undefined }] : [];
});

function isAt({ spelling }: Key, view: DataView, start: number): boolean {
  for (let index = 0; index < spelling.length; index++)
    if (spelling[index] !== view.getUint8(start + index)) return false;
  return true;
}

/** Where the values of one line lie, by slot. A key that it lacks has the end 0. */
export class Line {
  readonly starts = new Int32Array(KEYS.length);
  readonly ends = new Int32Array(KEYS.length);
  readonly #opening: Pick<Key, 'next'> = { next: undefined };

  constructor(readonly view: DataView) {}

  /** Where the object at `start` ends, or -1 unless it has only our own keys, each once, and values that need no reading. */
  scan(start: number): number {
    const { view, starts, ends } = this;
    if (view.getUint8(start) !== OPEN_OBJECT) return -1;
    ends.fill(0);
    for (let at = start + 1, before = this.#opening; ;) {
      if (view.getUint8(at) === SPACE) at++;
      const key = before.next && isAt(before.next, view, at) ? before.next : this.#keyAt(at);
      if (!key || ends[key.slot] !== 0) return -1;
      before = before.next = key;
      at += key.spelling.length;
      if (view.getUint8(at) === SPACE) at++;
      starts[key.slot] = at;
      if ((at = key.scan(view, at)) < 0) return -1;
      ends[key.slot] = at;
      const after = view.getUint8(at++);
      if (after !== COMMA) return after === CLOSE_OBJECT ? at : -1;
    }
  }

  #keyAt(start: number): Key | undefined {
    return KNOWN.find((key) => isAt(key, this.view, start));
  }
}
