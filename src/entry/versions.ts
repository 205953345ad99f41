import type { Draft, Entry } from './entry.js';
import { EARLIEST_TIME } from './rfc3339.js';

/**
 * The forms in which errpt can give one event, least detailed first: a summary row forwarded by syslog, a row of a
 * listing, a row with its sequence number, `-A`, `-a` without a sequence number, and `-a`.
 */
export const FORMS = ['forwarded', 'row', 'numbered', 'short', 'unnumbered', 'detail'] as const;

export type Form = (typeof FORMS)[number];

/** A row's identity holds its local time, which differs from UTC by at most this much. */
const WIDEST_OFFSET_MS = 26 * 3_600_000;

/** The ten characters that an identity starts with, so that those of one time lie together. */
export function identityTime(ms: number): string {
  return (ms - EARLIEST_TIME).toString(36).padStart(10, '0');
}

/** A fresh install calls itself localhost, which names no host. */
export function isLocalhost(name: string): boolean {
  return name.length < 22 && /^localhost(?:\.localdomain)?$/i.test(name);
}

/** Works out the form from the fields alone, so that it also works for entries stored by earlier releases. */
export function formOf(entry: Omit<Partial<Entry>, 'timestamp'>): Form | undefined {
  const { label, identifier, sourceSequence } = entry;
  if (entry.type === undefined || (label ?? identifier) === undefined) return undefined;
  if (label === undefined) {
    if (sourceSequence !== undefined) return 'numbered';
    return entry.attributes?.priority === undefined ? 'row' : 'forwarded';
  }
  // `-A` has no identifier, unless it took one over from the row that it replaced.
  const isBare = entry.machineId === undefined && entry.causes === undefined;
  if (identifier === undefined || (isBare && entry.replaces !== undefined)) return 'short';
  return sourceSequence === undefined ? 'unnumbered' : 'detail';
}

/**
 * Whether a draft came from errpt text, judged by its identity or by the syslog priority of the message that
 * carried it.
 */
function cameFromErrpt({ identity, timestamp = NaN, attributes, isCopy }: Draft): boolean {
  if (identity !== undefined && /^[0-9a-z]{10}[dnrcDNRC]/.test(identity)) {
    const time = parseInt(identity.slice(0, 10), 36) + EARLIEST_TIME;
    if (Math.abs(time - timestamp) <= WIDEST_OFFSET_MS) return true;
  }
  return !isCopy && !Number.isNaN(timestamp) && /^\w+\.\w+$/.test(attributes?.priority ?? '');
}

/** The form of a draft that may be another version of a stored event. Undefined for a draft that is never merged. */
export function pairingFormOf(draft: Draft): Form | undefined {
  const form = formOf(draft);
  return form && cameFromErrpt(draft) ? form : undefined;
}
