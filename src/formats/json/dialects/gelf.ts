import { parseSeverity } from '../../../entry/severity.js';
import type { Dialect } from '../dialect.js';
import { buildDraft } from '../draft.js';

/** Graylog's format, with syslog's levels. The spec's default level, `alert`, is not applied: no sender intends it. */
export const gelf: Dialect = {
  marks: ['short_message'],
  recognises: (object) => object.hasAny(['version', 'host']) || !object.usesOwnFields,
  read: ({ members, line }, context) => [
    buildDraft(members, 'logger', context, line, (empty) => {
      empty.fill('description', ['short_message', 'full_message']);
      empty.fill('detail', ['full_message']);
      empty.fill('severity', ['level'], parseSeverity);
      empty.fill('node', ['host']);
    }),
  ],
};
