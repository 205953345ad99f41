import { LIMITS } from '../../entry/limits.js';
import type { EmptyFields } from './empty-fields.js';

/** A doubled brace, or a hole such as `{Id}`, `{@Order}` or `{Took,8:0.00}`. */
const TOKEN = /\{\{|\}\}|\{[@$]?([\w.]{1,128})(?:,-?\d{1,4})?(:[^{}]{1,64})?\}/g;
/** A hole can repeat a long value, so what a template may grow by is bounded by its own size. */
const MOST_GROWTH = 64;

/**
 * Makes the description from one of Serilog's message templates, which stays an attribute if it has holes.
 * `renderings` are the values of the holes that name a format, in order.
 */
export function fillFromTemplate(
  empty: EmptyFields,
  name: string,
  prefix: string,
  renderings: unknown[] = [],
): void {
  const template = empty.attributes.get(name);
  if (template === undefined || !empty.isOpen('description')) return;
  let room = Math.min(MOST_GROWTH * template.length, LIMITS.entryBytes / 16);
  let formatted = 0;
  const text = template.replace(TOKEN, (token, property?: string, format?: string) => {
    if (property === undefined) return token.charAt(0);
    const rendering = format === undefined ? undefined : renderings[formatted++];
    const value = typeof rendering === 'string' ? rendering : empty.attributes.get(prefix + property);
    if (value === undefined || value.length > room) return token;
    room -= value.length;
    return value;
  });
  empty.set('description', text);
  if (text === template) empty.attributes.remove(name);
}
