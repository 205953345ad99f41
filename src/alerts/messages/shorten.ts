import type { Entry } from '../../entry/entry.js';

/** The fields that name the error and its place. */
const NAMING = ['label', 'identifier', 'node', 'resource', 'description'] as const;
const MOST_ATTRIBUTES = 20;
const NAME_LENGTH = 100;
export const SENTENCE_LENGTH = 300;

function cut(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length).toWellFormed()}…` : text;
}

/** Replaces control characters, line breaks and bidirectional overrides, and cuts to `length`. */
export function oneLine(text: string, length: number): string {
  const flat = text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]+/gu, ' ');
  return cut(flat.trim(), length).toWellFormed();
}

export function names(...parts: (string | undefined)[]): string {
  return parts.flatMap((part) => (part ? [oneLine(part, NAME_LENGTH)] : [])).join(' ');
}

export function sentence(text: string | undefined): string[] {
  return text ? [oneLine(text, SENTENCE_LENGTH)] : [];
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

function withShortTexts({ data, causes, attributes, ...fields }: Entry): Entry {
  const texts = Object.entries(fields).flatMap(([name, value]): [string, string][] =>
    typeof value === 'string' ? [[name, cut(value, 1000)]] : [],
  );
  const kept = Object.entries(attributes ?? {})
    .slice(0, MOST_ATTRIBUTES)
    .map(([name, value]): [string, string] => [cut(name, 100), cut(value, 200)]);
  return {
    ...fields,
    ...Object.fromEntries(texts),
    ...(attributes && { attributes: Object.fromEntries(kept) }),
  };
}

function bare(entry: Entry): Entry {
  const { sequence, timestamp, receivedAt, severity, facility } = entry;
  const short: Entry = { sequence, timestamp, receivedAt, severity, facility };
  for (const name of NAMING) if (entry[name] !== undefined) short[name] = cut(entry[name], 100);
  return entry.decoded ? { ...short, decoded: { summary: entry.decoded.summary } } : short;
}

/** Smaller versions of an entry, largest first. Each keeps the sequence number, by which the whole can be fetched. */
export function shorterFormsOf(entry: Entry): Entry[] {
  return [withShortTexts(entry), bare(entry)];
}
