const DAY_MS = 86_400_000;

/** The range of RFC 3339: years 0000 to 9999. */
export const EARLIEST_TIME = -62_167_219_200_000;
export const LATEST_TIME = 253_402_300_799_999;

const TWO_DIGITS = Array.from({ length: 100 }, (_, value) => String(value).padStart(2, '0'));

let cachedDay = NaN;
let cachedDate = '';

/** Date's toISOString, several times faster when neighbouring calls fall on one day, as a log's do. */
export function formatTime(ms: number): string {
  const day = Math.floor(ms / DAY_MS);
  if (day !== cachedDay) {
    cachedDate = new Date(ms).toISOString().slice(0, 11);
    cachedDay = day;
  }
  const sinceMidnight = ms - day * DAY_MS;
  const part = (unit: number, wrap: number): string =>
    TWO_DIGITS[Math.floor(sinceMidnight / unit) % wrap] ?? '';
  return `${cachedDate}${part(3_600_000, 24)}:${part(60_000, 60)}:${part(1000, 60)}.${part(10, 100)}${sinceMidnight % 10}Z`;
}
