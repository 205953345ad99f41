import { decimalField, fieldName } from '../fields.js';
import type { DecodedValue, Layout } from '../layout.js';
import { readRecord } from '../scsi/record.js';
import { SC_DISK_RECORD } from './sc-disk.js';

const PATH = fieldName('PATH ID');
const FAILED = 'failed: ';

function readPath(detail: string): DecodedValue | undefined {
  const field = decimalField(detail, PATH);
  return field && { key: 'path', value: field.text, span: field.span };
}

/** The sense data, if it can be read, is that of the command that made the driver give the path up. */
export const pathFailure: Layout = (detail) => {
  const path = readPath(detail);
  const record = readRecord(detail, SC_DISK_RECORD);
  if (!path && !record) return undefined;
  const event = path ? `Path ${path.value} failed` : 'A path failed';
  const values = [...(record?.values ?? []), ...(path ? [path] : [])];
  if (!record?.outcome) return { summary: event, values };

  const { command, outcome } = record;
  const cause = outcome.startsWith(FAILED)
    ? outcome.slice(FAILED.length) + (command ? `, during ${command}` : '')
    : `${command ?? 'a request'} ${outcome}`;
  return { summary: `${event}: ${cause}`, values };
};

export const pathRecovery: Layout = (detail) => {
  const path = readPath(detail);
  return path && { summary: `Path ${path.value} recovered`, values: [path] };
};
