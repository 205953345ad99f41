import type { Dialect } from '../dialect.js';
import { buildDraft } from '../draft.js';

/** Docker's json-file driver. It knows no level: many programs write all they say to stderr. */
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
