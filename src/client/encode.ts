import { LIMITS } from '../entry/limits.js';
import { excerpt, invalid, messageOf, unreadable } from '../entry/status.js';
import type { CallOptions, RequestOptions } from './types.js';

/** Parameters for which an empty list means no condition. For the others, it matches no entry. */
const NOT_SETS = /^(?:match|q|by|fields)$|!~?$/;

function parameterText(name: string, value: unknown): string {
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean')
    return String(value);
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) throw invalid(`${name} is an invalid Date.`);
    return value.toISOString();
  }
  if (name === 'match' && typeof value === 'object' && value !== null) return JSON.stringify(value);
  throw invalid(`${name} takes text, a number, a boolean, a Date or a list of them.`);
}

export function searchParameters(query: object): URLSearchParams {
  const parameters = new URLSearchParams();
  for (const [name, given] of Object.entries(query) as [string, unknown][]) {
    if (given === undefined) continue;
    const values: unknown[] = Array.isArray(given) ? given : [given];
    // Left out, an empty list would match everything, and `clear` would remove it.
    if (values.length === 0 && !NOT_SETS.test(name))
      parameters.append('match', JSON.stringify({ op: 'in', field: name.replace(/~$/, ''), value: [] }));
    for (const value of values) parameters.append(name, parameterText(name, value));
  }
  return parameters;
}

/** The same filters, as the keys of a JSON body. */
export function filterBody(filter: object): Record<string, string[]> {
  const parameters = searchParameters(filter);
  return Object.fromEntries([...new Set(parameters.keys())].map((name) => [name, parameters.getAll(name)]));
}

export function asked({ signal, ...query }: CallOptions): RequestOptions {
  return { query, signal };
}

/** Proxies commonly refuse a request line of more than 8 KiB. */
export function fitsInUrl(parameters: URLSearchParams): boolean {
  return parameters.toString().length <= 6000;
}

function base64(bytes: Uint8Array): string {
  let text = '';
  for (const byte of bytes) text += String.fromCharCode(byte);
  return btoa(text);
}

/** A JSON.stringify replacer for values that it would otherwise reject or turn into `{}`. */
function replacer(this: Record<string, unknown>, key: string, value: unknown): unknown {
  // A Buffer's toJSON has already run on `value`.
  const original = this[key];
  if (original instanceof Uint8Array) return base64(original);
  if (original instanceof Date) return value ?? String(original);
  if (typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value)))
    return String(value);
  if (value instanceof Set) return [...(value as Set<unknown>)];
  if (value instanceof Map) return Object.fromEntries(value as Map<string, unknown>);
  if (!(value instanceof Error)) return value;
  const { name, message, stack, cause } = value;
  return { name, message, stack, cause, ...Object.fromEntries(Object.entries(value)) };
}

/** One entry a line, so that the `line` of a refusal is the entry's place in the list. */
export function entryLines(entries: readonly unknown[]): string[] {
  return entries.map((entry, index) => {
    if (typeof entry !== 'object' || entry === null || Array.isArray(entry))
      throw unreadable('An entry is an object, such as {description: "..."}.', index + 1);
    try {
      return JSON.stringify(entry, replacer);
    } catch (error) {
      const [reason = ''] = messageOf(error).split('\n');
      throw unreadable(`The entry has no JSON form (${reason}). Pass plain data.`, index + 1);
    }
  });
}

export function isRawBody(body: unknown): body is string | Uint8Array<ArrayBuffer> | ArrayBuffer | Blob {
  return (
    typeof body === 'string' ||
    ArrayBuffer.isView(body) ||
    body instanceof ArrayBuffer ||
    body instanceof Blob
  );
}

/** An idempotency key must be a valid HTTP header value. */
export function checkKey(key: string): void {
  if (!/^[ -~]+$/.test(key) || key.length > LIMITS.keyLength)
    throw invalid(`An idempotencyKey takes 1 to ${LIMITS.keyLength} printable ASCII characters.`);
}

/** crypto.randomUUID is absent on pages served over plain HTTP; getRandomValues is not. */
export function randomKey(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

export function pathOf(route: string, name: string | number): string {
  // A URL parser would resolve these, and the request would go to another route.
  if (/^\.{0,2}$/.test(String(name))) throw invalid(`${excerpt(String(name))} is not a name or an id.`);
  return `${route}/${encodeURIComponent(name)}`;
}
