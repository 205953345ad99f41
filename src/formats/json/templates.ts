import { LIMITS } from '../../entry/limits.js';
import type { EmptyFields } from './empty-fields.js';

/** A doubled brace, or a placeholder such as `{Id}`, `{@Order}` or `{Took,8:0.00}`. */
const TOKEN = /\{\{|\}\}|\{[@$]?([\w.]{1,128})(?:,-?\d{1,4})?(:[^{}]{1,64})?\}/g;
/** Placeholders can repeat a long value, so the result is limited to a multiple of the input's size. */
const MOST_GROWTH = 64;

/**
 * Renders a Serilog message template as the description. A template with placeholders is also kept as an
 * attribute. `renderings` are the values of the placeholders that have a format, in order.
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
