import { hexByte } from '../hex.js';
import { SENSE_CODE_WORDS } from './sense-code-words.js';

export const FAILURE_PREDICTED = 0x5d;

/** In a failure prediction's qualifier, the first hex digit (from 1) is the part and the second is the symptom. */
const FAILING_PARTS = ['hardware', 'controller', 'data channel', 'servo', 'spindle', 'firmware'];
const SIGNS = [
  'a general drive failure',
  "the drive's error rate",
  'the data error rate',
  'the seek error rate',
  'the number of reassigned blocks',
  'access times',
  'start times',
  "the channel's parameters",
  'the controller',
  'throughput',
  'seek times',
  'spin-up retries',
  'calibration retries',
];

/** The codes whose qualifier is a value, and not a choice from a list. */
function describeRange(asc: number, ascq: number): string | undefined {
  if (asc === 0x40 && ascq >= 0x80) return `diagnostics failed on component ${hexByte(ascq)}`;
  if (asc === 0x4d) return `commands overlapped with tag ${hexByte(ascq)}`;
  if (asc === 0x70) return `decompression exception with algorithm ${hexByte(ascq)}`;
  if (asc !== FAILURE_PREDICTED) return undefined;
  const part = FAILING_PARTS[(ascq >> 4) - 1];
  const sign = SIGNS[ascq & 0x0f];
  return part && sign && `impending ${part} failure shown by ${sign}`;
}

export function describeSenseCode(asc: number, ascq: number): string {
  const words = SENSE_CODE_WORDS[asc * 256 + ascq] ?? describeRange(asc, ascq);
  if (words) return words;
  const code = `ASC ${hexByte(asc)} ASCQ ${hexByte(ascq)}`;
  return asc >= 0x80 || ascq >= 0x80 ? `the vendor's own ${code}` : code;
}
