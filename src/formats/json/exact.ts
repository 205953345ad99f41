import { closingQuote, isBlank, skip, skipBlanks, sourceItems, sourceMembers } from './scan.js';

/** Valid JSON that is kept as text, since JSON.parse would round a number in it or drop a repeated key. */
export class JsonSource {
  constructor(readonly text: string) {}
}

export type Member = [key: string, value: unknown];

const NUMBER = /[-+.\deE]*/y;
const QUOTE = 0x22;
/** Deeper values are kept as JSON text, so that recursive code cannot overflow the stack. */
const MAX_DEPTH = 32;

/**
 * Counts the keys in a parsed value. NaN if it is too deep, or has a number in an array, which keysInText cannot
 * check.
 */
function keysInValue(value: unknown, depth: number): number {
  if (typeof value !== 'object' || value === null) return 0;
  if (depth > MAX_DEPTH) return NaN;
  let count = 0;
  if (Array.isArray(value)) {
    for (const item of value) count += typeof item === 'number' ? NaN : keysInValue(item, depth + 1);
  } else {
    for (const key in value) count += 1 + keysInValue((value as Record<string, unknown>)[key], depth + 1);
  }
  return count;
}

function roundTrips(number: string): boolean {
  return String(Number(number)) === number;
}

/** An upper bound on the keys in JSON text. NaN if a key's number would change when parsed and written again. */
function keysInText(text: string): number {
  let count = 0;
  for (let colon = text.indexOf(':'); colon >= 0; colon = text.indexOf(':', colon + 1)) {
    let before = colon - 1;
    while (isBlank(text.charCodeAt(before))) before--;
    if (text.charCodeAt(before) !== QUOTE) continue;
    count++;
    const start = skipBlanks(text, colon + 1);
    const first = text.charAt(start);
    const isNumber = first === '-' || (first >= '0' && first <= '9');
    if (isNumber && !roundTrips(text.slice(start, skip(NUMBER, text, start)))) return NaN;
  }
  return count;
}

/** The deepest that JSON.parse is asked to go in a long text. */
const LAYER_DEPTH = 1000;
/** A shorter text cannot nest deep enough to matter. */
const LAYERED_LENGTH = 8 * LAYER_DEPTH;

function checkLayer(layer: string): void {
  try {
    JSON.parse(layer);
  } catch {
    // JSON.parse's position is relative to the extracted layer, so it is left out.
    throw new SyntaxError(`a value nested over ${LAYER_DEPTH} deep is damaged`);
  }
}

/**
 * Checks a deeply nested text a layer at a time, and returns false for any other. Each garbage collection
 * during JSON.parse visits every value that is still open, so its time grows with the square of the depth.
 */
function checkedInLayers(text: string): boolean {
  const outer: string[] = [];
  let [layer, start, depth] = ['', 0, 0];
  for (let offset = 0; offset < text.length; offset++) {
    const character = text[offset];
    if (character === '"') offset = closingQuote(text, offset);
    else if (character === '[' || character === '{') {
      if (++depth % LAYER_DEPTH !== 0 || depth <= 0) continue;
      outer.push(`${layer}${text.slice(start, offset)}[]`);
      [layer, start] = ['', offset];
    } else if ((character === ']' || character === '}') && depth-- % LAYER_DEPTH === 0 && outer.length > 0) {
      checkLayer(layer + text.slice(start, offset + 1));
      [layer, start] = [outer.pop() ?? '', offset + 1];
    }
  }
  if (start > 0) checkLayer(layer + text.slice(start));
  return start > 0;
}

/** JSON.parse, with a JsonSource in place of a result that may have lost something. */
export function parseExact(text: string): unknown {
  if (text.length > LAYERED_LENGTH && checkedInLayers(text)) return new JsonSource(text);
  const value: unknown = JSON.parse(text);
  if (typeof value === 'number') return roundTrips(text) ? value : new JsonSource(text);
  if (typeof value !== 'object' || value === null) return value;
  return keysInValue(value, 0) === keysInText(text) ? value : new JsonSource(text);
}

/** The members of an object in order, or undefined for any other value. */
export function membersOf(value: unknown): Member[] | undefined {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return undefined;
  if (value instanceof JsonSource) {
    if (!value.text.startsWith('{')) return undefined;
    return Array.from(sourceMembers(value.text), ([key, text]) => [key, parseExact(text)]);
  }
  if (value instanceof Date || value instanceof Uint8Array) return undefined;
  if (value instanceof Map) return Array.from(value, ([key, item]) => [String(key), item]);
  if (!(value instanceof Error)) return Object.entries(value);
  const { name, message, stack, cause } = value;
  return Object.entries(Object.assign({ type: name, message, stack, cause }, value));
}

/** The items of an array, or undefined for any other value. */
export function itemsOf(value: unknown): unknown[] | undefined {
  if (Array.isArray(value)) return value as unknown[];
  if (!(value instanceof JsonSource) || !value.text.startsWith('[')) return undefined;
  return Array.from(sourceItems(value.text), parseExact);
}
