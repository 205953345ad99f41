import { nameError } from '../aix-numbers.js';
import { endOfName, fieldName, isCode, textAt, valueAt } from '../fields.js';
import { HexDump } from '../hex.js';
import type { DecodedValue, Layout } from '../layout.js';

const ERROR = fieldName('ERROR CODE');
const ERROR_BYTES = 4;
const DEVICE_AND_MOUNT_POINT = fieldName('FILE SYSTEM DEVICE AND MOUNT POINT');
const DEVICE = /^\/dev\/[\w.-]+,/;

/** The field holds both names, as in `/dev/datalv, /data`. */
function readMountPoint(detail: string): DecodedValue | undefined {
  const from = endOfName(detail, DEVICE_AND_MOUNT_POINT);
  const device = from === undefined ? undefined : valueAt(detail, from, DEVICE);
  if (!device) return undefined;
  const path = textAt(detail, device.span.end, detail.slice(from, device.span.start).includes('\n'));
  return path?.text.startsWith('/') ? { key: 'mountPoint', value: path.text, span: path.span } : undefined;
}

/** JFS2 prints its error number in hex, where the volume manager prints it in decimal. */
function readError(detail: string): { phrase: string; value: DecodedValue } | undefined {
  const start = endOfName(detail, ERROR);
  if (start === undefined) return undefined;
  const dump = new HexDump(detail, start, ERROR_BYTES);
  const number = dump.number(0, ERROR_BYTES);
  if (dump.length < ERROR_BYTES || !isCode(number)) return undefined;
  const { name, phrase } = nameError(number);
  return { phrase, value: { key: 'errno', value: name, span: dump.span(0, ERROR_BYTES) } };
}

export const fsckRequired: Layout = (detail) => {
  const [error, mountPoint] = [readError(detail), readMountPoint(detail)];
  if (!error && !mountPoint) return undefined;
  const event = `JFS2 marked ${mountPoint?.value ?? 'the file system'} for fsck`;
  return {
    summary: error ? `${event} after ${error.phrase}` : event,
    values: [error?.value, mountPoint].filter((value) => value !== undefined),
  };
};

function mountPointLayout(state: string): Layout {
  return (detail) => {
    const mountPoint = readMountPoint(detail);
    return mountPoint && { summary: `File system ${mountPoint.value} is ${state}`, values: [mountPoint] };
  };
}

export const fileSystemFull = mountPointLayout('full');
export const fileSystemDamaged = mountPointLayout('damaged');
