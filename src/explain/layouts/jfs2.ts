import { nameError } from '../aix-numbers.js';
import { endOfName, fieldName, isCode } from '../fields.js';
import { HexDump } from '../hex.js';
import type { Layout } from '../layout.js';

const ERROR = fieldName('ERROR CODE');
const ERROR_BYTES = 4;

/** JFS2 prints its error number in hex, where the volume manager prints it in decimal. */
export const jfs2: Layout = (detail) => {
  const start = endOfName(detail, ERROR);
  if (start === undefined) return undefined;
  const dump = new HexDump(detail, start, ERROR_BYTES);
  const number = dump.number(0, ERROR_BYTES);
  if (dump.length < ERROR_BYTES || !isCode(number)) return undefined;
  const error = nameError(number);
  return {
    summary: `JFS2 marked the file system for fsck after ${error.phrase}`,
    values: [{ key: 'errno', value: error.name, span: dump.span(0, ERROR_BYTES) }],
  };
};
