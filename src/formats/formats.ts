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

/**
 * errpt is tried first, since its text may start with a prompt that looks like JSON or a title that looks like
 * syslog.
 */
const DETECTION_ORDER = [...new Set([errpt, ...Object.values(FORMATS)])];

/** Unrecognised text goes to the errpt reader, whose error messages are the most specific. */
export const FALLBACK_FORMAT = errpt;

export function detectFormat(head: string): Format | undefined {
  return opensAsCsv(head) ? csv : DETECTION_ORDER.find((format) => format.recognises(head));
}
