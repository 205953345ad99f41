import type { Dialect } from '../dialect.js';
import { buildDraft } from '../draft.js';

/** Python's structlog, which calls the message `event`. */
export const structlog: Dialect = {
  marks: ['event'],
  recognises: (object) =>
    typeof object.get('event') === 'string' &&
    typeof object.get('level') === 'string' &&
    !object.hasAny(['message', 'msg']) &&
    !object.usesOwnFields,
  read: ({ members, line }, context) => [
    buildDraft(members, 'logger', context, line, (empty) => {
      empty.fill('description', ['event']);
      empty.fill('detail', ['exception']);
      empty.fill('resource', ['logger']);
    }),
  ],
};
