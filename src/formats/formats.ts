import { csv, opensAsCsv } from './csv/read.js';
import { errpt } from './errpt/read.js';
import type { Format } from './format.js';
import { json } from './json/read.js';
import { syslog } from './syslog/read.js';

/** Every format, by the names that `format=` takes. The first to recognise a text reads it. */
export const FORMATS = {
  json,
  ndjson: json,
  errpt,
  'errpt-a': errpt,
  syslog,
  csv,
} satisfies Record<string, Format>;

export type InputFormat = keyof typeof FORMATS;

export const INPUT_FORMATS = Object.keys(FORMATS) as InputFormat[];

/** errpt is asked first, since a prompt can open with `[` and a title with a date. */
const DETECTION_ORDER = [...new Set([errpt, ...Object.values(FORMATS)])];

/** Text of no known kind goes to the errpt reader, which can best say what is wrong with it. */
export const FALLBACK_FORMAT = errpt;

export function detectFormat(head: string): Format | undefined {
  return opensAsCsv(head) ? csv : DETECTION_ORDER.find((format) => format.recognises(head));
}
