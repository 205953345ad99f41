/** The `json` and `logfmt` stages: what each finds in a line. */

import { textOf } from '../../formats/json/attributes.js';
import { itemsOf, membersOf, parseExact } from '../../formats/json/exact.js';
import { endOfString, unescaped } from './logql/literals.js';

type Pair = [name: string, value: string];

/** A label's name repeats the path to its value, so an object past these bounds is kept as JSON text. */
const MOST_DEPTH = 12;
const LONGEST_PATH = 200;

function flatten(members: [string, unknown][], prefix: string, pairs: Pair[], depth = 0): Pair[] {
  for (const [key, value] of members) {
    const name = prefix + key;
    const inner = depth < MOST_DEPTH && name.length < LONGEST_PATH ? membersOf(value) : undefined;
    if (inner) flatten(inner, `${name}_`, pairs, depth + 1);
    else if (value !== null && !itemsOf(value)) pairs.push([name, textOf(value)]);
  }
  return pairs;
}

/** Nested names are joined by `_`, and arrays are passed over. Undefined if the line is not a JSON object. */
export function jsonPairs(line: string): Pair[] | undefined {
  const text = line.trim();
  try {
    const members = text.startsWith('{') ? membersOf(parseExact(text)) : undefined;
    return members && flatten(members, '', []);
  } catch {
    return undefined;
  }
}

/** Whatever is not `key=value` is passed over. */
export function logfmtPairs(line: string): Pair[] {
  const pairs: Pair[] = [];
  const word = /([^\s="]+)(?:=(?:(")|(\S*)))?/g;
  for (let found = word.exec(line); found; found = word.exec(line)) {
    const [, key = '', quote, bare] = found;
    if (bare) pairs.push([key, bare]);
    if (!quote) continue;
    const end = endOfString(line, word.lastIndex - 1);
    if (end < 0) break;
    pairs.push([key, unescaped(line.slice(word.lastIndex, end))]);
    word.lastIndex = end + 1;
  }
  return pairs;
}
