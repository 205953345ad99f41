import type { Entry, EntryClass } from '../entry/entry.js';

export const CLASS_NAMES: Record<EntryClass, string> = {
  H: 'Hardware',
  S: 'Software',
  O: 'Operator',
  U: 'Undetermined',
};

const NUMBERS = new Intl.NumberFormat('en-US');
const COMPACT = new Intl.NumberFormat('en-US', { notation: 'compact' });

export function number(value: number): string {
  return NUMBERS.format(value);
}

/** For where there is no room: 1.2K. */
export function roughly(value: number): string {
  return COMPACT.format(value);
}

export function counted(count: number, one = 'entry', many = 'entries'): string {
  return `${number(count)} ${count === 1 ? one : many}`;
}

/** One line of bounded length, since a description can be a megabyte of stack trace. */
export function headline({ description, label }: Pick<Entry, 'description' | 'label'>): string {
  return (description ?? label ?? '').slice(0, 300).trimStart().split('\n', 1)[0] ?? '';
}

export function actionsOf({ causes = [] }: Entry): string[] {
  return [...new Set(causes.flatMap(({ actions }) => actions))];
}

/** The first few names, and how many more there are. */
export function listed(names: string[], most = 6): string {
  if (names.length <= most) return names.join(', ');
  return `${names.slice(0, most).join(', ')} and ${number(names.length - most)} more`;
}

/** Whether each word of a search occurs in one of the texts, in any case. */
export function hasWords(texts: string[], search: string): boolean {
  const all = texts.join('\n').toLowerCase();
  return search
    .toLowerCase()
    .split(/[\s,]+/)
    .every((word) => all.includes(word));
}
