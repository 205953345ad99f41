import type { Decoded } from '../../entry/decoded.js';
import { hexByte, unknownCode, type HexDump } from '../hex.js';
import type { DecodedValue } from '../layout.js';
import { describeSenseCode, FAILURE_PREDICTED } from './sense-codes.js';

/** How a command ended. `phrase` follows the command's name in the summary. */
export interface Outcome {
  phrase: string;
  values: DecodedValue[];
  suspect?: Decoded['suspect'];
}

const NO_SENSE = 0x0;
const RECOVERED_ERROR = 0x1;
const MEDIUM_ERROR = 0x3;
const HARDWARE_ERROR = 0x4;
const UNIT_ATTENTION = 0x6;
const BLANK_CHECK = 0x8;
const ABORTED_COMMAND = 0xb;
const COMPLETED = 0xf;

const KEY_NAMES = [
  'NO SENSE',
  'RECOVERED ERROR',
  'NOT READY',
  'MEDIUM ERROR',
  'HARDWARE ERROR',
  'ILLEGAL REQUEST',
  'UNIT ATTENTION',
  'DATA PROTECT',
  'BLANK CHECK',
  'VENDOR SPECIFIC',
  'COPY ABORTED',
  'ABORTED COMMAND',
  undefined,
  'VOLUME OVERFLOW',
  'MISCOMPARE',
  'COMPLETED',
];

/** The keys that do not say that the command failed. */
const NON_FAILURE_VERBS = new Map([
  [NO_SENSE, 'reported'],
  [RECOVERED_ERROR, 'succeeded'],
  [UNIT_ATTENTION, 'met a notice from the device'],
  [BLANK_CHECK, 'stopped'],
  [COMPLETED, 'reported'],
]);

const FIXED = { key: 2, asc: 12, ascq: 13 };
const DESCRIPTOR = { key: 1, asc: 2, ascq: 3 };

/** By response code. A deferred error belongs to an earlier command, which had been reported as done. */
const FORMATS = new Map([
  [0x70, { ...FIXED, isDeferred: false }],
  [0x71, { ...FIXED, isDeferred: true }],
  [0x72, { ...DESCRIPTOR, isDeferred: false }],
  [0x73, { ...DESCRIPTOR, isDeferred: true }],
]);

/** The bytes of sense data that are read, at most. */
export const SENSE_BYTES = FIXED.ascq + 1;

/** Parity and CRC errors, and the errors of a link's phases and frames. */
const LINK_CODES = new Set([0x47, 0x48, 0x4b]);

function suspectOf(key: number, asc: number, ascq: number): Decoded['suspect'] {
  if (LINK_CODES.has(asc)) return key === ABORTED_COMMAND ? 'path' : undefined;
  if (key === MEDIUM_ERROR || key === HARDWARE_ERROR) return 'device';
  // Qualifier FF is a test of the warning itself.
  if (asc === FAILURE_PREDICTED) return ascq === 0xff ? undefined : 'device';
  // The device repaired a read or a write of its own medium.
  if (key === RECOVERED_ERROR && asc >= 0x0c && asc <= 0x19) return 'device';
  const lostReservation = asc === 0x2a && (ascq === 0x03 || ascq === 0x05);
  return key === UNIT_ATTENTION && lostReservation ? 'reservation' : undefined;
}

/** The T10 sense data at `at`, unless it is cut short or has no response code. */
export function readSense(dump: HexDump, at: number): Outcome | undefined {
  const format = FORMATS.get(dump.byte(at) & 0x7f);
  if (!format || dump.length <= at + format.ascq) return undefined;
  const key = dump.byte(at + format.key) & 0x0f;
  const name = KEY_NAMES[key];
  const values: DecodedValue[] = [
    { key: 'senseKey', value: name ?? unknownCode(key), span: dump.span(at + format.key) },
  ];
  const verb = format.isDeferred
    ? "reported an earlier command's error"
    : (NON_FAILURE_VERBS.get(key) ?? 'failed');
  const phrase = `${verb}: ${name?.toLowerCase() ?? `sense key ${unknownCode(key)}`}`;

  const asc = dump.byte(at + format.asc);
  const ascq = dump.byte(at + format.ascq);
  values.push(
    { key: 'asc', value: hexByte(asc), span: dump.span(at + format.asc) },
    { key: 'ascq', value: hexByte(ascq), span: dump.span(at + format.ascq) },
  );
  return {
    phrase: asc === 0 && ascq === 0 ? phrase : `${phrase}, ${describeSenseCode(asc, ascq)}`,
    values,
    suspect: suspectOf(key, asc, ascq),
  };
}
