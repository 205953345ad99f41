import type { Draft } from '../entry/entry.js';
import { compose, digest } from './errpt/listings/identity.js';
import { linesOf } from './syslog/continuation.js';

/**
 * Gives each entry without an identity a hash of itself and all earlier entries. Importing the same or a longer
 * input again then stores no repeats, while identical lines stay separate events. An entry with no time could be a
 * new event with the same text, so its hash also includes the file's modification time.
 */
export function identityAssigner(modified: number | undefined): (draft: Draft) => Draft {
  let chain = '';
  return (draft) => {
    for (const part of linesOf(draft)) chain = digest(chain + JSON.stringify({ ...part, line: undefined }));
    const time = draft.timestamp ?? modified;
    if (time !== undefined) draft.identity ??= compose(time, 'i', chain);
    return draft;
  };
}
