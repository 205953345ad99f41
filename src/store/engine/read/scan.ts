import { eachEntry } from '../../../entry/batch.js';
import type { Entry } from '../../../entry/entry.js';
import { SEARCHED_FIELDS, specOf, type FieldName } from '../../../entry/fields.js';
import type { Loaded } from '../../../log/store.js';
import { evaluate } from '../../../match/evaluate.js';
import { isPattern, leavesOf, type Expression } from '../../../match/expression.js';
import { literalsOf } from '../../../match/patterns.js';
import type { ChunkFilter } from '../../chunks/chunk.js';
import { bufferOf } from '../../chunks/encoding.js';
import { DUMP_WORD } from '../../chunks/hex-dumps.js';
import { dictionaryOf } from '../dictionaries/dictionaries.js';
import type { Log } from '../log.js';
import { loadAll, LINE_DICTIONARIES, type LineDictionary } from './load.js';

/** Evaluates a filter on loaded entries, for what the index cannot decide. */

/** Searching for a longer piece would rule out little more. */
const LONGEST_NEEDLE = 32;

export function dictionariesOf(fields: FieldName[]): LineDictionary[] {
  return LINE_DICTIONARIES.filter((dictionary) => fields.some((field) => dictionaryOf(field) === dictionary));
}

/**
 * Text that the chunk of every entry that passes must hold, in some letter case. With `isOwnText`, it is already
 * known that no shared field has the word that the filter mentions.
 */
export function needleOf(filter: Expression, isOwnText: boolean): string | undefined {
  // A pattern's literals are mentions only where it is on an entry's own text.
  if (isPattern(filter)) return needleOf(literalsOf(filter), true);
  if (filter.op === 'and') return needleOf(filter.left, isOwnText) ?? needleOf(filter.right, isOwnText);
  if (filter.op !== 'mentions' && filter.op !== 'substr' && filter.op !== 'eq') return undefined;
  if (filter.op === 'mentions' ? !isOwnText : specOf(filter.field).group !== 'body') return undefined;
  if (typeof filter.value !== 'string') return undefined;
  // JSON writes these characters as they are, and no other character folds to one of them.
  const [longest] = filter.value.split(/[^ !#-[\]-~]/).sort((a, b) => b.length - a.length);
  return longest?.slice(0, LONGEST_NEEDLE) || undefined;
}

/** Every character is escaped, so there is nothing to backtrack over. */
function finderOf(literal: string, flags = 'i'): RegExp {
  return new RegExp(literal.replace(/\W/g, '\\$&'), flags);
}

/** Rules a chunk out without expanding its hex dumps, in which each word is two bytes. */
function chunkFilterOf(needle: string): ChunkFilter {
  const [longest = ''] = needle.split(DUMP_WORD).sort((a, b) => b.length - a.length);
  const plain = finderOf(longest.trim());
  const wholeWords = [...new Set(needle.match(DUMP_WORD))].filter(
    (word) => word.length === 4 && word !== '0000',
  );
  const words = wholeWords.map((word) => ({ packed: Buffer.from(word, 'hex'), spelled: finderOf(word) }));
  return (packedText, dumps) => {
    const text = packedText.toString('latin1');
    return (
      plain.test(text) && words.every(({ packed, spelled }) => dumps.includes(packed) || spelled.test(text))
    );
  };
}

/** The entries whose line holds the needle. One look at a batch spares most lines from being parsed. */
function entriesHolding({ ndjson }: Loaded, needle: RegExp): Entry[] {
  const bytes = bufferOf(ndjson);
  const text = bytes.toString('latin1');
  const entries: Entry[] = [];
  for (needle.lastIndex = 0; needle.test(text);) {
    const start = text.lastIndexOf('\n', needle.lastIndex - 1) + 1;
    needle.lastIndex = text.indexOf('\n', needle.lastIndex);
    entries.push(JSON.parse(bytes.toString('utf8', start, needle.lastIndex)) as Entry);
  }
  return entries;
}

/** A function that picks, from some entries, those that pass. */
export function testerOf(log: Log, filter: Expression, isOwnText = false): (sequences: number[]) => number[] {
  const fields = leavesOf(filter).flatMap((leaf) => (leaf.op === 'mentions' ? SEARCHED_FIELDS : leaf.field));
  const dictionaries = isOwnText ? [] : dictionariesOf(fields);
  const literal = needleOf(filter, isOwnText);
  const [needle, chunkFilter] =
    literal === undefined ? [] : [finderOf(literal, 'gi'), chunkFilterOf(literal)];
  return (sequences) => {
    const passed: number[] = [];
    for (const batch of loadAll(log, sequences, { dictionaries, chunkFilter })) {
      for (const entry of needle ? entriesHolding(batch, needle) : eachEntry(batch))
        if (evaluate(filter, entry)) passed.push(entry.sequence);
    }
    return passed;
  };
}
