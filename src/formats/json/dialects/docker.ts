import type { Dialect } from '../dialect.js';
import { buildDraft } from '../draft.js';

/** Docker's json-file driver. It has no level, and stderr is not taken as one: many programs log everything there. */
export const docker: Dialect = {
  marks: ['log'],
  recognises: (object) =>
    typeof object.get('log') === 'string' &&
    object.hasAny(['stream', 'container_id']) &&
    !object.usesOwnFields &&
    !object.hasAny(['message', 'msg']),
  read: ({ members, line }, context) => [
    buildDraft(members, 'logger', context, line, (empty) => {
      empty.fill('description', ['log'], (text) => text.replace(/\r?\n$/, ''));
      empty.fill('resource', ['attrs.tag', 'container_name']);
    }),
  ],
};
