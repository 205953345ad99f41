import { specOf, type FieldName } from '../entry/fields.js';

/*
 * People type lists as "db01, web01" and as "db01 web01". A stored name may hold a blank too, so text that is split
 * at blanks also stays in the list whole, and is split only if each word looks like one of the field's names.
 */

const HOST = /[^*?]/;

/** What each word must look like. A glob that is all wildcards would turn "Front *" into everything. */
const WORD_OF: Partial<Record<FieldName, RegExp>> = {
  node: HOST,
  wpar: HOST,
  machineId: HOST,
  label: /^[*?]*[A-Z][A-Z\d_*?]*$/,
  resource: /^[a-z]+[\d*?]+$/,
};

/** Fields that have no value with a blank in it. */
function hasNoBlanks(field: FieldName): boolean {
  const { kind, values } = specOf(field);
  if (kind === 'text') return values !== undefined || field === 'facility' || field === 'identifier';
  return kind !== 'time';
}

function isFreeText(field: FieldName): boolean {
  const { kind, group = 'body' } = specOf(field);
  return kind === 'text' && (group === 'body' || field === 'vpd' || field === 'vpdUser');
}

/** The names that text with blanks in it stands for besides itself. */
export function wordsOf(field: FieldName, text: string): string[] {
  const words = /\s/.test(text) ? (text.match(/\S+/g) ?? []) : [];
  return words.every((word) => WORD_OF[field]?.test(word)) ? words : [];
}

/** The values of a parameter's list. An empty one stands for entries without the field. */
export function splitList(field: FieldName, text: string): string[] {
  const items = text.split(',');
  if (isFreeText(field)) return items;
  if (hasNoBlanks(field)) return items.flatMap((item) => item.trim().split(/\s+/));
  if (specOf(field).kind === 'time') return items.map((item) => item.trim());
  // In "db01, " the blank is no item.
  const names = items.length > 1 ? items.flatMap((item) => (item === '' ? item : item.trim() || [])) : items;
  return names.flatMap((name) => [name, ...wordsOf(field, name)]);
}
