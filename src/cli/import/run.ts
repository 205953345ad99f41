import { LRUCache } from 'lru-cache';
import { LIMITS } from '../../entry/limits.js';
import { invalid, messageOf } from '../../entry/status.js';
import { rethrow } from '../../formats/format.js';
import { parseZone } from '../../formats/time/zone.js';
import { connect, type ConnectOptions } from '../connect.js';
import { complain, counted, print } from '../terminal.js';
import { describePreview, previewInput } from './dry-run.js';
import { follow } from './follow.js';
import { nameOf, openInput } from './input.js';
import { messageFor, pathsOf, promptIfTyped, readerFor, readWhole, type ReadingOptions } from './reading.js';
import { FileSpool } from './file-spool.js';
import { Sender, type Sending } from './sender.js';
import { stage } from './stage.js';

export interface ImportOptions extends ConnectOptions, ReadingOptions {
  follow?: boolean;
  dryRun?: boolean;
  pause: number;
  retries?: number;
}

/**
 * Retries before and after the first success: a wrong address fails within a second, but a restart gets about a
 * minute.
 */
const [FIRST_RETRIES, RETRIES] = [2, 10];

function importWhole(path: string, options: ImportOptions, sender: Sender): Promise<void> {
  const before = sender.stored + sender.skipped;
  return readWhole(path, options, async (input, reader, progress) => {
    const drafts = await stage(input, reader);
    progress.startSending(drafts.count);
    await sender.send(drafts, {
      retries: options.retries ?? RETRIES,
      notify: (message) => progress.notify(message),
      refuse: rethrow,
      onProgress: () => progress.update(sender.stored + sender.skipped - before),
    });
  });
}

async function importLive(path: string, options: ImportOptions, sender: Sender): Promise<void> {
  const stopper = new AbortController();
  const { signal } = stopper;
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stopper.abort());
  const said = new LRUCache<string, true>({ max: LIMITS.warnings });
  const warn = (message: string): void => {
    if (!said.get(message)) complain(`warning: ${messageFor(path, message)}`);
    said.set(message, true);
  };
  const how: Sending = {
    retries: Infinity,
    signal,
    notify: complain,
    // Stopping would lose every entry after it, and a restart would meet the same one again.
    refuse(error) {
      complain(`${messageFor(path, messageOf(error))} This entry was not stored.`);
      process.exitCode = 1;
    },
  };
  await sender.probe(how);
  const input = openInput(path, { signal });
  const spool = new FileSpool();
  const reader = readerFor(options, { spool, isLive: true, refuse: (error) => how.refuse(error) }, warn);
  try {
    await follow(input, reader, options.pause, (drafts) => sender.send(drafts, how));
  } finally {
    spool.close();
    input.close();
  }
}

function tally({ stored, skipped }: Sender): string {
  return counted(stored) + (skipped > 0 ? ` (and skipped ${skipped} that the log already had)` : '');
}

/** Goes on after a refusal, so that one run shows what is wrong with every file. */
async function previewAll(paths: string[], options: ImportOptions): Promise<void> {
  for (const path of paths) {
    try {
      const preview = await readWhole(path, options, previewInput);
      for (const message of preview.warnings) complain(`warning: ${messageFor(path, message)}`);
      await print(describePreview(nameOf(path), preview));
    } catch (error) {
      complain(messageFor(path, messageOf(error)));
      process.exitCode = 1;
    }
  }
  await print('This was a dry run. Nothing was stored.\n');
}

export async function runImport(files: string[], options: ImportOptions): Promise<void> {
  const paths = pathsOf(files);
  if (options.follow && paths.length > 1) throw invalid('--follow reads one input. Run a command for each.');
  if (options.node === '') throw invalid('--node is empty. Give a host, or leave the option out.');
  if (options.tz !== undefined) parseZone(options.tz);
  if (options.dryRun) {
    promptIfTyped(files);
    return previewAll(paths, options);
  }
  const sender = new Sender(connect(options));
  if (!options.follow)
    await sender.probe({
      retries: options.retries ?? FIRST_RETRIES,
      notify: () => undefined,
      refuse: rethrow,
    });
  promptIfTyped(files);
  for (const path of paths) {
    try {
      await (options.follow ? importLive : importWhole)(path, options, sender);
    } catch (error) {
      complain(messageFor(path, messageOf(error)));
      complain(`Stopped after storing ${tally(sender)}.`);
      process.exitCode = 1;
      return;
    }
  }
  await print(`Stored ${tally(sender)}.\n`);
}
