/*
 * Most of an AIX entry is a hex dump: words of four digits, many of them zero. Deflate is slow on those and leaves
 * them half as large again as they need be, so they are taken out of the text first. In place of a stretch of
 * words, the text keeps one byte: their number, which is a control character and so never occurs in JSON. The
 * stretch itself becomes a 16-bit map of its words that are not zero, and then those words. A stretch never
 * starts or ends within a word of the text, so a search can tell what may lie in one.
 */

const LEAST_WORDS = 4;
const MOST_WORDS = 16;
const SPACE = 0x20;
const DIGITS = Buffer.from('0123456789ABCDEF');

/** Any other character makes a word negative. */
const VALUES = Int32Array.from({ length: 256 }, (_, byte) => DIGITS.indexOf(byte));
/** The two digits of each byte, as a big-endian number. */
const PAIRS = Uint16Array.from(
  { length: 256 },
  (_, byte) => ((DIGITS[byte >> 4] ?? 0) << 8) | (DIGITS[byte & 15] ?? 0),
);
const IS_WORD_CHARACTER = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(/\w/.test(String.fromCharCode(byte))),
);
const [BACKSLASH, LETTER_N] = Buffer.from('\\n');

/** The parts of a searched text that could lie in a dump. */
export const DUMP_WORD = /\b[0-9a-f]{1,4}\b/gi;

/** Whether JSON that ends at `end` ends within a word. The `n` of a line break is no letter. */
function endsInWord(json: Uint8Array, end: number): boolean {
  const isLineBreak =
    json[end - 1] === LETTER_N && json[end - 2] === BACKSLASH && json[end - 3] !== BACKSLASH;
  return IS_WORD_CHARACTER[json[end - 1] ?? 0] === 1 && !isLineBreak;
}

function wordAt(bytes: Uint8Array, at: number): number {
  let word = 0;
  for (let digit = 0; digit < 4; digit++) word = (word << 4) | (VALUES[bytes[at + digit] ?? 0] ?? -1);
  return word;
}

/** Gathers the texts of a chunk, with their dumps apart. Neither can grow longer than the texts were. */
export class DumpPacker {
  readonly text: Buffer;
  readonly words: Buffer;
  textEnd = 0;
  wordsEnd = 0;

  constructor(text: Buffer, words: Buffer) {
    this.text = text;
    this.words = words;
  }

  /** Returns its length in bytes. */
  addPlain(json: string | undefined): number {
    const length = json ? this.text.write(json, this.textEnd) : 0;
    this.textEnd += length;
    return length;
  }

  /** The same, and then closes the text up over its dumps. */
  add(json: string): number {
    const { text } = this;
    let to = this.textEnd;
    const length = this.addPlain(json);
    const end = this.textEnd;
    for (let from = to; from < end;) {
      const count =
        text[from + 4] === SPACE && text[from + 9] === SPACE && !endsInWord(text, to)
          ? this.#take(from, end)
          : 0;
      text[to++] = count || (text[from] ?? 0);
      from += count ? count * 5 - 1 : 1;
    }
    this.textEnd = to;
    return length;
  }

  /** The dumps, and the room that unpackDumps needs to read beyond the last. */
  get packedWords(): Buffer {
    return this.words.fill(0, this.wordsEnd, this.wordsEnd + 2).subarray(0, this.wordsEnd + 2);
  }

  /** Packs the stretch that starts here, if one does. Returns its number of words. */
  #take(start: number, end: number): number {
    const { text, words } = this;
    let to = this.wordsEnd + 2;
    let map = 0;
    let count = 0;
    for (let at = start; count < MOST_WORDS && at + 4 < end; at += 5) {
      const word = wordAt(text, at);
      if (word < 0 || IS_WORD_CHARACTER[text[at + 4] ?? 0]) break;
      // A zero word is written over. A branch here would be mispredicted half of the time.
      const isKept = -word >>> 31;
      words[to] = word >> 8;
      words[to + 1] = word;
      to += isKept * 2;
      map |= isKept << count;
      count++;
      if (text[at + 4] !== SPACE) break;
    }
    if (count < LEAST_WORDS) return 0;
    words[this.wordsEnd] = map >> 8;
    words[this.wordsEnd + 1] = map;
    this.wordsEnd = to;
    return count;
  }
}

function writeZero(out: DataView, at: number): void {
  out.setInt32(at, 0x30303030);
  out.setUint8(at + 4, SPACE);
}

/** Eight zero words, as five numbers of eight bytes. */
const [Z0 = 0, Z1 = 0, Z2 = 0, Z3 = 0, Z4 = 0] = [0, 8, 16, 24, 32].map((at) =>
  Buffer.from('0000 '.repeat(8)).readDoubleLE(at),
);

/** A whole stretch of zero words. */
function writeZeros(out: DataView, start: number): void {
  for (let at = start; at < start + MOST_WORDS * 5; at += 40) {
    out.setFloat64(at, Z0, true);
    out.setFloat64(at + 8, Z1, true);
    out.setFloat64(at + 16, Z2, true);
    out.setFloat64(at + 24, Z3, true);
    out.setFloat64(at + 32, Z4, true);
  }
}

/** JSON as a chunk keeps it. */
export function withoutDumps(json: string): Buffer {
  const room = json.length * 3 + 16;
  const packer = new DumpPacker(Buffer.alloc(room), Buffer.allocUnsafe(room));
  packer.add(json);
  return packer.text.subarray(0, packer.textEnd);
}

/** Writes a text out whole at `start`, and returns where it ends. This is the inner loop of an export. */
export function unpackDumps(
  text: DataView,
  textStart: number,
  textEnd: number,
  words: DataView,
  wordsStart: number,
  out: DataView,
  start: number,
): number {
  let to = start;
  let next = wordsStart;
  for (let from = textStart; from < textEnd;) {
    for (; from + 4 <= textEnd; from += 4, to += 4) {
      const four = text.getInt32(from, true);
      // Not zero if any of the four is a control character.
      if (((four - 0x20202020) | 0) & ~four & 0x80808080) break;
      out.setInt32(to, four, true);
    }
    let byte = SPACE;
    while (from < textEnd && (byte = text.getUint8(from++)) > MOST_WORDS) out.setUint8(to++, byte);
    if (byte > MOST_WORDS) break;

    // All zeros first, so that only the words in the map cost a look-up.
    if (byte === MOST_WORDS) writeZeros(out, to);
    else for (let word = 0; word < byte; word++) writeZero(out, to + word * 5);
    let map = words.getUint16(next);
    for (next += 2; map !== 0; map &= map - 1, next += 2) {
      const word = words.getUint16(next);
      const place = 31 - Math.clz32(map & -map);
      out.setInt32(to + place * 5, ((PAIRS[word >> 8] ?? 0) << 16) | (PAIRS[word & 255] ?? 0));
    }
    to += byte * 5;
    to--;
  }
  return to;
}

/** Whether some of the dumps are so like the others that deflating them is worth a try, as in a storm. */
export function areAlike(words: Buffer): boolean {
  const seen = new Int32Array(512);
  const end = Math.min(words.length - 4, 2048);
  let repeats = 0;
  for (let at = 0; at < end; at += 2) {
    const pair = words.readInt32LE(at);
    const slot = Math.imul(pair, 0x9e3779b1) >>> 23;
    if (seen[slot] === pair) repeats++;
    seen[slot] = pair;
  }
  return repeats * 5 > end;
}
