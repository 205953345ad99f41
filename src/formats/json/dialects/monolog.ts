import type { Severity } from '../../../entry/severity.js';
import { parseRfc3339 } from '../../time/instant.js';
import { zoneNamed } from '../../time/named.js';
import { textOf } from '../attributes.js';
import type { Dialect } from '../dialect.js';
import { buildDraft } from '../draft.js';
import type { EmptyFields } from '../empty-fields.js';

// prettier-ignore
const LEVELS = new Map<string, Severity>([
  ['100', 'debug'], ['200', 'info'], ['250', 'notice'], ['300', 'warning'],
  ['400', 'err'], ['500', 'crit'], ['550', 'alert'], ['600', 'emerg'],
]);

/** Monolog 1 writes PHP's DateTime as an object, with the zone apart. */
function fillFromDateTime(empty: EmptyFields): void {
  const name = empty.attributes.get('datetime.timezone');
  const zone = name === undefined ? undefined : zoneNamed(name);
  if (zone) empty.fill('timestamp', ['datetime.date'], (text) => parseRfc3339(text, zone));
}

/** PHP's Monolog, through its JsonFormatter or its LogstashFormatter. */
export const monolog: Dialect = {
  marks: ['level_name', 'monolog_level', 'channel'],
  recognises: (object) =>
    object.hasAny(['level_name', 'monolog_level'])
      ? !object.usesOwnFields
      : LEVELS.has(textOf(object.get('level'))),
  read: (object, context) => [
    buildDraft(object.members, 'logger', context, object.line, (empty) => {
      empty.fill('severity', ['level_name']);
      empty.fill('severity', ['level', 'monolog_level'], (text) => LEVELS.get(text));
      empty.fill('timestamp', ['datetime']);
      fillFromDateTime(empty);
      empty.fill('node', object.hasAny(['monolog_level']) ? ['host'] : ['extra.hostname']);
      if (!empty.wereFound) return;
      empty.fill('resource', ['channel']);
      empty.fill('pid', ['extra.process_id']);
    }),
  ],
};
