import { decimalField, endOfName, fieldName, textAt, valueAt } from '../fields.js';
import { skipBlanks } from '../hex.js';
import type { Layout } from '../layout.js';

const PANIC = fieldName('PANIC STRING');

/** It is the last field, so in flattened text too its value runs to the end of the line. */
export const panic: Layout = (detail) => {
  const from = endOfName(detail, PANIC);
  const field = from === undefined ? undefined : textAt(detail, from, true);
  if (!field) return undefined;
  return {
    summary: `The kernel panicked: ${field.text}`,
    values: [{ key: 'panic', value: field.text, span: field.span }],
  };
};

const SHUTDOWN_KIND = fieldName('0=SOFT IPL 1=HALT 2=TIME REBOOT');
const SHUTDOWNS = [
  { reason: 'reboot', summary: 'A command rebooted the system' },
  { reason: 'halt', summary: 'A command halted the system' },
  { reason: 'timed reboot', summary: 'A command shut the system down, to start again at a set time' },
];

export const shutdown: Layout = (detail) => {
  const field = decimalField(detail, SHUTDOWN_KIND);
  const kind = field && SHUTDOWNS[Number(field.text)];
  return kind && { summary: kind.summary, values: [{ key: 'reason', value: kind.reason, span: field.span }] };
};

const REASON = /\bREASON(?:\s{1,8}CODE)?\b:?/i;
/** One digit after any zeros, which is the same number in decimal and in hex. */
const SMALL_NUMBER = /^(?:0x)?(?:0000 ){0,3}0{0,7}\d\b/;
const BOOT_REASONS = [
  'not specified',
  'remote restart',
  'timed power on',
  'restart after a power failure',
  'start of the frame',
  'restart after a dump',
  'power button',
];

/** Read only where one number, under a name with REASON in it, ends the detail. */
export const bootReason: Layout = (detail) => {
  const from = endOfName(detail, REASON);
  const field = from === undefined ? undefined : valueAt(detail, from, SMALL_NUMBER);
  if (!field || skipBlanks(detail, field.span.end) < detail.length) return undefined;
  const reason = BOOT_REASONS[Number(field.text.at(-1))];
  if (!reason) return undefined;
  return {
    summary: `The partition started, and the firmware gave the reason: ${reason}`,
    values: [{ key: 'reason', value: reason, span: field.span }],
  };
};
