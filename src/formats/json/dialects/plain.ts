import type { Dialect } from '../dialect.js';
import { buildDraft } from '../draft.js';

/** An object with errlogd's own field names. It is the fallback for any object. */
export const plain: Dialect = {
  recognises: () => true,
  read: ({ members, line }, context) => [buildDraft(members, 'person', context, line)],
};
