// Turns what people type into a search box into a match expression.
import { findField, specOf, type FieldName } from '../entry/fields.js';
import { allOf, anyOf, type Expression } from '../match/expression.js';
import { printExpression } from '../match/print.js';

/** Phones and word processors type curly quotes. */
export function straightenQuotes(text: string): string {
  return text.replace(/[“”„«»]/g, '"').replace(/[‘’]/g, "'");
}

/** Tells an expression from words. Text with an operator counts even if it is wrong, so that it is explained. */
export function isExpression(text: string): boolean {
  const unquoted = text.replace(/"[^"]*"/g, '""');
  if (/[=<>]|\bmentions\s+["']/i.test(unquoted)) return true;
  // A boolean field is a whole test by itself.
  const opening = findField(
    /^[\s(!]*(?:not\s+)?(\w+)[\s)]*(?:$|and\b|x?or\b|[&|^])/i.exec(unquoted)?.[1] ?? '',
  );
  if (opening && specOf(opening).kind === 'boolean') return true;
  const tests = unquoted.matchAll(/([\w.]+)\s+(?:(?:contains|like|matches)\b|in\s*\()/gi);
  return [...tests].some(([, name = '']) => findField(name));
}

const OTHER_NAMES = new Map([
  ['host', 'node'],
  ['frame', 'machineId'],
]);

/** `contains` heeds letter case, so this is a pattern, for the service to run. */
function inAnyCase(field: FieldName, text: string, isWhole = false): Expression {
  const literal = text.replace(/[\\^$.|?*+()[\]{}]/g, '\\$&');
  return { op: 'matches', field, value: `(?i)${isWhole ? `^${literal}$` : literal}` };
}

/** Reads `node:db01`. Undefined if what stands before the colon is no field, as in `error:5`. */
function fieldTest(name: string, value: string): Expression | undefined {
  const field = findField(OTHER_NAMES.get(name.toLowerCase()) ?? name);
  if (!field) return undefined;
  const { kind, searched, group } = specOf(field);
  if (kind === 'time') return undefined;
  if (kind !== 'text') return { op: kind === 'severity' ? 'ge' : 'eq', field, value };
  if (/[*?]/.test(value)) return { op: 'like', field, value };
  return inAnyCase(field, value, !(searched && group === 'body'));
}

/** Every word, quoted phrase and `field:value` must hold. `wordTest` says where a word is looked for. */
function compile(text: string, wordTest: (word: string) => Expression): string {
  const parts = [
    ...straightenQuotes(text).matchAll(/(?:([A-Za-z][\w.]*):(?=\S))?(?:"([^"]+)"(?!\S)|(\S+))/g),
  ];
  const tests = parts.map(([whole, name, phrase, word]) => {
    const value = phrase ?? word ?? '';
    return name === undefined ? wordTest(value) : (fieldTest(name, value) ?? wordTest(whole));
  });
  const all = allOf(tests);
  return all ? printExpression(all) : '';
}

/** A word is looked for where `q=` looks, and in the host's name and the identifier. */
export function entrySearch(text: string): string {
  return compile(text, (word) =>
    anyOf([
      { op: 'mentions', value: word },
      ...(/^\w[\w.-]{1,62}$/.test(word) ? [inAnyCase('node', word)] : []),
      ...(/^[\da-f]{8}$/i.test(word) ? [{ op: 'eq', field: 'identifier', value: word } as const] : []),
    ]),
  );
}

const INCIDENT_FIELDS = ['node', 'resource', 'label', 'identifier', 'description'] as const;

export function incidentSearch(text: string): string {
  const straight = straightenQuotes(text);
  if (isExpression(straight) && !/^\s*\w+\s*$/.test(straight)) return straight;
  return compile(straight, (word) => anyOf(INCIDENT_FIELDS.map((field) => inAnyCase(field, word))));
}
