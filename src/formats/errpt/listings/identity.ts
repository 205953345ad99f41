import { createHash } from 'node:crypto';
import type { Draft } from '../../../entry/entry.js';
import { ENTRY_FIELDS } from '../../../entry/fields.js';
import { LIMITS } from '../../../entry/limits.js';
import { EARLIEST_TIME } from '../../../entry/rfc3339.js';
import { identityTime } from '../../../entry/versions.js';
import type { Counter } from '../../spool.js';
import { tooLong } from '../refusals.js';
import type { SummaryRow } from '../parse/summary.js';

/*
 * Identities are deduplication keys, and are stored for ever: changing them would make every log accept its old
 * entries again. Each is ten base-36 digits of time, a letter for its kind, and then its distinguishing fields.
 */

export function digest(text: string): string {
  return createHash('sha256').update(text).digest('base64url').slice(0, 27);
}

function singleSpaced(text: string, line: number | undefined): string {
  // Such an entry would be refused anyway, and the replacement below could exhaust a worker's memory.
  if (text.length > LIMITS.entryBytes) throw tooLong(line);
  return text
    .normalize()
    .trim()
    .replace(/\s{2,}|[^\S ]/g, ' ');
}

export function compose(ms: number, kind: string, text: string): string {
  const time = identityTime(ms);
  // Half the limit leaves room for an ordinal, and for the escapes that a store adds.
  return text.length > LIMITS.keyLength / 2 ? time + kind.toUpperCase() + digest(text) : time + kind + text;
}

function numbered({ sourceSequence, identifier, node }: Draft): string {
  return `${sourceSequence ?? ''} ${identifier ?? ''} ${node ?? ''}`;
}

/** The identity of a detail entry that has a sequence number and a date. */
export function sequenceIdentity(draft: Draft): string | undefined {
  if (draft.sourceSequence === undefined || draft.timestamp === undefined) return undefined;
  return compose(draft.timestamp, 'd', numbered(draft));
}

/**
 * The identity of a row with a sequence number. It differs from the detail entry's, so that one can still be
 * stored later.
 */
export function numberedRowIdentity({ draft, wall }: SummaryRow): string {
  return compose(wall, 'n', numbered(draft));
}

/** The key that identical summary rows share. A double space, which the text never has, separates the host. */
export function rowKey({ draft, wall }: SummaryRow): string {
  const words = singleSpaced(`${draft.resource ?? ''} ${draft.description ?? ''}`, draft.line);
  const text = `${draft.identifier ?? ''}${draft.type?.charAt(0) ?? ''}${draft.class ?? ''}${words}`;
  return compose(wall, 'r', `${text}  ${draft.node ?? ''}`);
}

const CONTENT_FIELDS = ENTRY_FIELDS.filter(
  (name) => !['sequence', 'receivedAt', 'acknowledged', 'note'].includes(name),
).sort() as (keyof Draft)[];

/** The key that identical detail entries share when they lack a sequence number or a date. Spacing is ignored. */
export function contentKey(draft: Draft): string {
  const content = CONTENT_FIELDS.filter((name) => draft[name] !== undefined).map((name) => [
    name,
    draft[name],
  ]);
  const text = JSON.stringify(content, (_, value: unknown) =>
    typeof value === 'string' ? singleSpaced(value, draft.line) : value,
  );
  return compose(draft.timestamp ?? EARLIEST_TIME, 'c', digest(text));
}

/** The identity of the next entry with this key. Identical entries of one listing are separate events. */
export function withOrdinal(key: string, inListing: Counter): string {
  return `${key}#${inListing(key)}`;
}
