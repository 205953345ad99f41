import type { Draft } from '../entry/entry.js';
import { compose, digest } from './errpt/listings/identity.js';
import { linesOf } from './syslog/continuation.js';

/**
 * Gives each entry that has no identity one made of it and of all that came before it. So the same input, or
 * one that has grown, repeats nothing, while identical lines stay separate events. An entry with no time may
 * be a new event with the old text, so it is known again only in a file that has not been written since.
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
