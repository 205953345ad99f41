import { foldCase } from '../../match/text.js';
import { DUMP_WORD, withoutDumps } from '../chunks/hex-dumps.js';

/**
 * Two Bloom filters say what a block's entries certainly do not hold: one of whole values, one of the
 * three-byte pieces of their text. Both go by text as a chunk keeps it: JSON in UTF-8, with a control character
 * for each dump. The sizes and the hashes are part of the stored format.
 */
export const TERM_BYTES = 6144;
export const TRIGRAM_BYTES = 8192;

const PROBES = 4;
const HASHED_END = 48;
const FOUND = { dump: 1, nonAscii: 0x80 };
const FNV = { seed: 0x811c9dc5 | 0, prime: 0x01000193 };

/** 32-bit FNV-1a over UTF-16 code units. */
export function hashText(text: string, seed = FNV.seed): number {
  let hash = seed;
  for (let index = 0; index < text.length; index++)
    hash = Math.imul(hash ^ text.charCodeAt(index), FNV.prime);
  return hash;
}

/** The same over bytes, so the two agree on ASCII. */
export function hashBytes(bytes: Uint8Array, start: number, end: number, seed = FNV.seed): number {
  let hash = seed;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ (bytes[at] ?? 0), FNV.prime);
  return hash;
}

/** The hash of "this field has this value". Its ends and its length tell a long value from most others. */
export function valueTerm(field: number, json: Uint8Array, start: number, end: number): number {
  const headEnd = Math.min(start + HASHED_END, end);
  const head = hashBytes(json, start, headEnd, field ^ 0x3d3d3d3d ^ (end - start));
  return hashBytes(json, Math.max(end - HASHED_END, headEnd), end, head);
}

/** A text as a chunk keeps it, without its quotes. */
function keptForm(text: string): Buffer {
  return withoutDumps(JSON.stringify(text)).subarray(1, -1);
}

/** The term that a filter asks for: that the field has this value, or without one, that it is present. */
export function termOf(field: string, value?: string): number {
  const name = keptForm(field);
  const hash = hashBytes(name, 0, name.length);
  const json = value === undefined ? undefined : keptForm(value);
  return json ? valueTerm(hash, json, 0, json.length) : hash;
}

function termBit(term: number, probe: number): number {
  const mixed = Math.imul(term ^ (term >>> 15) ^ Math.imul(probe, 0x9e3779b1), 0x85ebca6b);
  return ((mixed ^ (mixed >>> 13)) >>> 0) % (TERM_BYTES * 8);
}

function setBit(bits: Uint8Array, bit: number): void {
  bits[bit >>> 3] = (bits[bit >>> 3] ?? 0) | (1 << (bit & 7));
}

function hasBit(bits: Uint8Array, bit: number): boolean {
  return ((bits[bit >>> 3] ?? 0) & (1 << (bit & 7))) !== 0;
}

export function addTerm(terms: Uint8Array, term: number): void {
  for (let probe = 0; probe < PROBES; probe++) setBit(terms, termBit(term, probe));
}

export function mayHoldTerm(terms: Uint8Array, term: number): boolean {
  for (let probe = 0; probe < PROBES; probe++) if (!hasBit(terms, termBit(term, probe))) return false;
  return true;
}

/** Sets a bit for every three consecutive bytes, ignoring ASCII case. Returns FOUND's flags. */
function addTrigrams(trigrams: Uint8Array, json: Uint8Array, start: number, end: number): number {
  let window = 0;
  let found = 0;
  for (let at = start; at < end; at++) {
    const byte = json[at] ?? 0;
    found |= byte & FOUND.nonAscii;
    if (byte < 0x20) found |= FOUND.dump;
    // `| 0x20` lowers ASCII letters. It also merges some other bytes, which only costs a false "maybe".
    window = ((window << 8) | byte | 0x20) & 0xffffff;
    if (window > 0xffff) setBit(trigrams, Math.imul(window, 0x9e3779b1) >>> 16);
  }
  return found;
}

function trigramTest(texts: string[]): (trigrams: Uint8Array) => boolean {
  const wanted = new Uint8Array(TRIGRAM_BYTES);
  // Half of a character can match, but has no bytes of its own.
  for (const piece of texts.flatMap((text) => text.split(/\p{Cs}/u))) {
    const json = Buffer.from(foldCase(JSON.stringify(piece)));
    addTrigrams(wanted, json, 1, json.length - 1);
  }
  const used: number[] = [];
  for (let index = 0; index < TRIGRAM_BYTES; index++) if (wanted[index]) used.push(index);
  return (trigrams) => used.every((index) => ((wanted[index] ?? 0) & ~(trigrams[index] ?? 0)) === 0);
}

/** A block's hex dumps hold every trigram of digits, and would rule out nothing. So they are left out, and noted. */
const HAS_DUMP = hashText(' dump');

export function addText(
  terms: Uint8Array,
  trigrams: Uint8Array,
  json: Buffer,
  start: number,
  end: number,
): void {
  const found = addTrigrams(trigrams, json, start, end);
  if (found & FOUND.dump) addTerm(terms, HAS_DUMP);
  if (!(found & FOUND.nonAscii)) return;
  const folded = Buffer.from(foldCase(json.toString('utf8', start, end)));
  addTrigrams(trigrams, folded, 0, folded.length);
}

/** A test of whether a block's filters allow `text` to occur in it. */
export function textTest(text: string): (filter: (name: 'terms' | 'trigrams') => Uint8Array) => boolean {
  const whole = trigramTest([text]);
  const pieces = text.split(DUMP_WORD);
  if (pieces.length === 1) return (filter) => whole(filter('trigrams'));
  const aroundDumps = trigramTest(pieces);
  return (filter) =>
    aroundDumps(filter('trigrams')) && (whole(filter('trigrams')) || mayHoldTerm(filter('terms'), HAS_DUMP));
}
