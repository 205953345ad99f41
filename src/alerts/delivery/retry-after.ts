import { DateTime } from 'luxon';

/** One of HTTP's three forms, or ISO 8601, which some servers send instead. NaN for anything else. */
function timeOf(text: string): number {
  const time = DateTime.fromHTTP(text);
  return (time.isValid ? time : DateTime.fromISO(text, { zone: 'utc' })).toMillis();
}

/** The wait that a Retry-After header asks for. A date is read by the sender's own clock, in `date`, if it gave it. */
export function retryAfterMs(retryAfter: string | null, date: string | null, now: number): number {
  if (!retryAfter) return 0;
  if (/^\d+(?:\.\d+)?$/.test(retryAfter)) return Number(retryAfter) * 1000;
  return Math.max(timeOf(retryAfter) - (timeOf(date ?? '') || now), 0) || 0;
}
