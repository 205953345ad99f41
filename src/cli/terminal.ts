import { once } from 'node:events';
import { escaped, visible } from '../entry/visible.js';

/** Like `visible`, but also escapes tabs and line ends, so that the text cannot fake a second line. */
export function oneLine(text: string): string {
  return visible(text).replace(/[\t\n]/g, escaped);
}

export function counted(count: number, one = 'entry', many = 'entries'): string {
  return `${count} ${count === 1 ? one : many}`;
}

function ignore(): void {
  // Standard error is unusable. The command continues without it.
}

/** A line for whoever runs the command, on standard error. */
export function complain(message: string): void {
  if (!process.stderr.listeners('error').includes(ignore)) process.stderr.on('error', ignore);
  process.stderr.write(`errlogd: ${oneLine(message)}\n`);
}

function endWithOutput({ code, message }: NodeJS.ErrnoException): never {
  // A reader such as `head` has all that it wants.
  if (code === 'EPIPE' || code === 'ECONNRESET') process.exit();
  complain(`Cannot write the output (${message}).`);
  process.exit(process.exitCode ?? 1);
}

/** Writes to standard output at the reader's pace, and ends the process quietly if the reader has left. */
async function write(text: string): Promise<void> {
  const { stdout } = process;
  if (!stdout.listeners('error').includes(endWithOutput)) stdout.on('error', endWithOutput);
  if (!stdout.write(text)) await once(stdout, 'drain');
}

export function print(text: string): Promise<void> {
  return write(visible(text));
}

/** Like `print`, but keeps CSV's line ends, which are CR LF. */
export function printCsv(text: string): Promise<void> {
  return write(text.split('\r\n').map(visible).join('\r\n'));
}
