import { LIMITS } from '../../../entry/limits.js';

/** A set of host names, such as `db[01-03,07],web1`, as clush and `dshbak -c` abbreviate them. */
export const NODE_SET = String.raw`[A-Za-z0-9@][\w.,@:/[\]-]{0,4000}`;

const NAME = /^[A-Za-z0-9][\w.-]{0,254}$/;
const RANGE = /^(\d{1,9})(?:-(\d{1,9})(?:\/([1-9]\d{0,8}))?)?$/;
/** The most names that a set may expand to per character, which keeps the cost linear in the input. */
const NAMES_PER_CHARACTER = 200;

function numbersIn(ranges: string, most: number): string[] | undefined {
  const numbers: string[] = [];
  for (const range of ranges.split(',')) {
    const [, first, last = first, step = 1] = RANGE.exec(range) ?? [];
    if (first === undefined || numbers.length + (Number(last) - Number(first)) / Number(step) >= most)
      return undefined;
    for (let number = Number(first); number <= Number(last); number += Number(step))
      numbers.push(String(number).padStart(first.length, '0'));
  }
  return numbers;
}

/** The names in a set. There are none if any cannot be known, as with a `@group`, or if they are too many. */
export function expandNodeSet(set: string): string[] {
  const most = Math.min(LIMITS.listLength, set.length * NAMES_PER_CHARACTER);
  const all: string[] = [];
  for (const [member] of set.matchAll(/(?:[^,\s[]|\[[^[\]]*\]?)+/g)) {
    if (member.length > 1000) return [];
    let names = [''];
    for (const [index, part] of member.split(/\[([^[\]]*)\]/).entries()) {
      const endings = index % 2 === 0 ? [part] : numbersIn(part, (most - all.length) / names.length);
      if (!endings?.length) return [];
      names = names.flatMap((name) => endings.map((ending) => name + ending));
    }
    if (!NAME.test(names[0] ?? '') || all.push(...names) > most) return [];
  }
  return [...new Set(all)];
}
