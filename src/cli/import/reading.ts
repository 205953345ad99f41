import { invalid } from '../../entry/status.js';
import { contextFor } from '../../formats/context.js';
import { rethrow, type ReadSettings } from '../../formats/format.js';
import { Reader, type Declared } from '../../formats/reader.js';
import { Warnings } from '../../formats/text/warnings.js';
import { localZone } from '../local-zone.js';
import { complain } from '../terminal.js';
import { nameOf, openInput, STANDARD_INPUT, type Input } from './input.js';
import { Progress } from './progress.js';
import { FileSpool } from './file-spool.js';

export interface ReadingOptions extends Declared {
  node?: string;
  tz?: string;
}

/**
 * Prefixes a reader's message with the file, and rewords its HTTP parameters as flags. Quoted user text is left
 * alone.
 */
export function messageFor(path: string, message: string): string {
  const advice = message.replace(
    /"(?:[^"\\]|\\.)*"|(?<= )(tz|node|format|charset)=(\w?)/g,
    (found, name?: string, value?: string) => (name ? `--${name}${value ? ` ${value}` : ''}` : found),
  );
  return `${nameOf(path)}: ${advice.replace(/^The body is/, 'This is')}`;
}

export function readerFor(
  options: ReadingOptions,
  how: Omit<ReadSettings, 'context'>,
  warn: (message: string) => void,
): Reader {
  const origin = { ...options, defaultTz: options.tz ?? localZone(), now: Date.now() };
  return new Reader(options, { ...how, context: contextFor(origin, warn) });
}

/** Opens an input that is read to its end, and prints its warnings after `use` has finished. */
export async function readWhole<Result>(
  path: string,
  options: ReadingOptions,
  use: (input: Input, reader: Reader, progress: Progress) => Promise<Result>,
): Promise<Result> {
  const warnings = new Warnings();
  const progress = new Progress(nameOf(path));
  const input = openInput(path, { onRead: (total) => progress.update(total) });
  const spool = new FileSpool();
  let result: Result;
  try {
    // A bar would write over what is being typed or pasted.
    if (path !== STANDARD_INPUT || !process.stdin.isTTY) progress.startReading(input.size);
    const reader = readerFor(options, { spool, isLive: false, refuse: rethrow }, (text) =>
      warnings.add(text),
    );
    result = await use(input, reader, progress);
  } finally {
    progress.stop();
    spool.close();
    input.close();
  }
  for (const message of warnings.list()) complain(`warning: ${messageFor(path, message)}`);
  return result;
}

export function promptIfTyped(files: string[]): void {
  if (files.length === 0 && process.stdin.isTTY) complain('Reading standard input. End it with Ctrl-D.');
}

/** The inputs that a command's arguments name. */
export function pathsOf(files: string[]): string[] {
  if (files.filter((path) => path === STANDARD_INPUT).length > 1) throw invalid('Give - only once.');
  return files.length > 0 ? files : [STANDARD_INPUT];
}
