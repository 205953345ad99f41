import type { Dialect } from '../dialect.js';
import { buildDraft } from '../draft.js';
import { membersOf } from '../exact.js';

/** Python's Loguru with `serialize=True`: the formatted line as `text`, and its parts under `record`. */
export const loguru: Dialect = {
  marks: ['record'],
  recognises: (object) =>
    typeof object.get('text') === 'string' &&
    membersOf(object.get('record'))?.some(([key]) => key === 'level') === true &&
    !object.usesOwnFields,
  read: ({ members, line }, context) => [
    buildDraft(members, 'logger', context, line, (empty) => {
      empty.fill('description', ['record.message', 'text']);
      empty.fill('severity', ['record.level.name']);
      empty.fill('timestamp', ['record.time.timestamp', 'record.time.repr']);
      // Only the formatted line has the traceback.
      if (empty.attributes.get('record.exception.type')) empty.fill('detail', ['text']);
      empty.fill('resource', ['record.name']);
      empty.fill('pid', ['record.process.id']);
    }),
  ],
};
