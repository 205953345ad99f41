import { ENTRY_FIELDS, specOf } from '../../entry/fields.js';
import { COLUMN, type Chunk } from '../chunks/chunk.js';
import { addTerm, addText, hashBytes, hashText, TERM_BYTES, TRIGRAM_BYTES, valueTerm } from './bloom.js';

/**
 * A log is cut into blocks of this many sequence numbers. When the last number of a block is handed out, the
 * block gets a summary. This one index serves every field, at a cost per write that does not grow with the log.
 */
export const BLOCK_SIZE = 1024;

export function blockOf(sequence: number): number {
  return Math.floor(sequence / BLOCK_SIZE);
}

/** The least and greatest value of each time and number that occurs in a block. */
export type Bounds = Partial<Record<string, [least: number, most: number]>>;

const QUOTE = 0x22;
const COMMA = 0x2c;
const BACKSLASH = 0x5c;
const FALSE = 0x66;
const OPEN = 0x7b;
const CLOSE = 0x7d;

const [DATA, ATTRIBUTES, DECODED] = ['data', 'attributes', 'decoded'].map((name) => hashText(name));
/** The other keys of `decoded` are its finding, which has a column. */
const OWN_DECODED = ['decoded.summary', 'decoded.lba'].map((name) => hashText(name));
const NUMBERS = new Map(
  ENTRY_FIELDS.filter((name) => specOf(name).kind === 'number').map((name) => [hashText(name), name]),
);

/** Where the string ends whose text starts here. */
function closingQuote(json: Uint8Array, start: number): number {
  let at = start;
  while (at < json.length && json[at] !== QUOTE) at += json[at] === BACKSLASH ? 2 : 1;
  return at;
}

/**
 * The bounds and Bloom filters of the fields that entries do not share. pruning.ts uses them. It scans the JSON as a
 * chunk stores it, with no blanks and no dumps, which is several times faster than parsing it.
 */
export class Summary {
  readonly bounds: Bounds = {};
  readonly terms = new Uint8Array(TERM_BYTES);
  readonly trigrams = new Uint8Array(TRIGRAM_BYTES);

  add(chunk: Chunk): void {
    const json = chunk.packedText;
    for (let index = 0; index < chunk.count; index++) {
      this.#widen('timestamp', chunk.at(COLUMN.timestamp, index));
      this.#widen('receivedAt', chunk.at(COLUMN.receivedAt, index));
      const start = chunk.textStart(index);
      const end = start + chunk.at(COLUMN.packedBody, index) + chunk.at(COLUMN.decoded, index);
      for (let at = start; at < end;) {
        const keyEnd = closingQuote(json, at + 2);
        at = this.#addMember(json, hashBytes(json, at + 2, keyEnd), keyEnd + 2, end);
      }
    }
  }

  /** `field` is the hash of its name. Returns where its value ends. */
  #addMember(json: Buffer, field: number, start: number, limit: number): number {
    const first = json[start] ?? 0;
    if (first === QUOTE)
      return field === DATA ? closingQuote(json, start + 1) + 1 : this.#addString(json, field, start);
    if (first === OPEN && (field === ATTRIBUTES || field === DECODED))
      return this.#addObject(json, field, start, limit);

    if (first !== FALSE) addTerm(this.terms, field);
    let end = start;
    // Only `duplicates` is another object. It is flat, and its texts are times.
    while (end < limit && (first === OPEN ? json[end - 1] !== CLOSE : json[end] !== COMMA)) end++;
    const name = NUMBERS.get(field);
    if (name === undefined) return end;
    this.#widen(name, Number(json.toString('latin1', start, end)));
    addTerm(this.terms, valueTerm(field, json, start, end));
    return end;
  }

  /** All its values are texts. */
  #addObject(json: Buffer, parent: number, start: number, limit: number): number {
    const prefix = hashText('.', parent);
    let at = start;
    while (at < limit && json[at] !== CLOSE && json[at + 1] !== CLOSE) {
      const keyEnd = closingQuote(json, at + 2);
      const field = hashBytes(json, at + 2, keyEnd, prefix);
      const isIndexed = parent === ATTRIBUTES || OWN_DECODED.includes(field);
      at = isIndexed ? this.#addString(json, field, keyEnd + 2) : closingQuote(json, keyEnd + 3) + 1;
    }
    return at === start ? at + 2 : at + 1;
  }

  #addString(json: Buffer, field: number, quote: number): number {
    const end = closingQuote(json, quote + 1);
    if (end > quote + 1) {
      addTerm(this.terms, field);
      addTerm(this.terms, valueTerm(field, json, quote + 1, end));
      addText(this.terms, this.trigrams, json, quote + 1, end);
    }
    return end + 1;
  }

  #widen(field: string, value: number): void {
    const bounds = (this.bounds[field] ??= [value, value]);
    if (value < bounds[0]) bounds[0] = value;
    else if (value > bounds[1]) bounds[1] = value;
  }
}
