import type { Severity } from '../../../entry/severity.js';
import { asAttribute, type Dialect, type JsonObject } from '../dialect.js';
import { buildDraft } from '../draft.js';
import type { Member } from '../exact.js';

/** Python's levels 0, 10, … 50. Each is one step more severe than pino's level of the same number. */
const BY_TENS: Severity[] = ['debug', 'debug', 'info', 'warning', 'err', 'crit'];

function readLevelNumber(text: string): Severity | undefined {
  return /^[1-9]\d?$/.test(text) ? BY_TENS[Math.min(Math.floor(Number(text) / 10), 5)] : undefined;
}

const OWN_NAMES = ['levelname', 'levelno', 'asctime'];

/** Keeps as attributes a numeric `level`, which would be read as pino's, and a `msg` that is only a template. */
function membersFor(object: JsonObject): Member[] {
  const hasMessage = Boolean(object.get('message'));
  return object.members.map(([key, value]) =>
    (key === 'level' && typeof value === 'number') || (key === 'msg' && hasMessage)
      ? asAttribute([key, value])
      : [key, value],
  );
}

/** Python's logging, through python-json-logger or any formatter that keeps a LogRecord's names. */
export const python: Dialect = {
  marks: [...OWN_NAMES, 'funcName'],
  recognises: (object) => (object.hasAny(OWN_NAMES) || object.hasAny(['lineno'])) && !object.usesOwnFields,
  read: (object, context) => [
    buildDraft(membersFor(object), 'logger', context, object.line, (empty) => {
      empty.fill('severity', ['levelname']);
      empty.fill('severity', ['levelno', 'level'], readLevelNumber);
      // `created` needs no zone.
      empty.fill('timestamp', ['created', 'asctime']);
      empty.fill('description', ['event']);
      if (!empty.wereFound) return;
      empty.fill('detail', ['exc_info', 'exc_text', 'stack_info']);
      empty.fill('resource', ['name']);
      empty.fill('pid', ['process']);
    }),
  ],
};
