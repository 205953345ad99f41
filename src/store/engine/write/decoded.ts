import { DECODED_FIELDS, decodedKeyOf, specOf } from '../../../entry/fields.js';
import { parseMembers, type PackedRow } from '../../../entry/packed.js';
import { decode, hasLayout } from '../../../explain/explain.js';

/** What a store keeps of `decoded`, as JSON members. It is made again whenever EXPLAIN_VERSION rises. */
export interface DecodedColumns {
  /** As it appears in the entry's JSON. */
  decoded: string | undefined;
  /** The keys that many entries share, for filters and counts. */
  finding: string;
}

export const DECODING_MESSAGE = 'decoding the detail data of stored entries';
export const NOT_DECODED_MESSAGE = 'some entries keep their earlier decoding until it can be tried again';

const NOT_DECODED: DecodedColumns = { decoded: undefined, finding: '' };
const FINDING_KEYS = DECODED_FIELDS.filter((field) => specOf(field).group === 'finding').map((field) => ({
  key: decodedKeyOf(field) ?? 'summary',
  prefix: `,"${field}":`,
}));

/** Saves parsing the template of every entry: a label comes first, and one with a layout is a plain word. */
const LABEL = /^,"label":"(\w+)"/;

export function decodedColumnsOf({ template, body }: Pick<PackedRow, 'template' | 'body'>): DecodedColumns {
  const label = LABEL.exec(template)?.[1];
  const decoded = hasLayout(label) ? decode({ ...parseMembers(body), label }) : undefined;
  if (!decoded) return NOT_DECODED;
  let finding = '';
  for (const { key, prefix } of FINDING_KEYS)
    if (decoded[key] !== undefined) finding += prefix + JSON.stringify(decoded[key]);
  return { decoded: `,"decoded":${JSON.stringify(decoded)}`, finding };
}
