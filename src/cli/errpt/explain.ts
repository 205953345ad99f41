import type { Draft, Entry } from '../../entry/entry.js';
import { formatTime } from '../../entry/rfc3339.js';
import { messageOf } from '../../entry/status.js';
import { decode, hasLayout } from '../../explain/explain.js';
import { asStored } from '../../formats/preview.js';
import type { Reader } from '../../formats/reader.js';
import type { Input } from '../import/input.js';
import { messageFor, pathsOf, promptIfTyped, readWhole, type ReadingOptions } from '../import/reading.js';
import { complain } from '../terminal.js';
import { explanationOf, layoutFor } from './layouts.js';
import { Printer } from './printer.js';

export interface ExplainOptions extends ReadingOptions {
  detail?: boolean;
  json?: boolean;
}

const ADVICE = 'Give the output of errpt -a, from its LABEL line on.';

function whyNot({ label, detail }: Entry): string {
  if (detail === undefined) return 'it has no Detail Data';
  if (label === undefined) return 'it has no label';
  return hasLayout(label)
    ? 'its data is cut short, all zeros or in another layout'
    : `no layout is known for ${label}`;
}

function explanation(entry: Entry): string {
  return explanationOf(entry) ?? `Not decoded: ${whyNot(entry)}.`;
}

/** Numbered as a new log would number them. */
async function* entriesOf({ bytes }: Input, reader: Reader): AsyncGenerator<Entry, void> {
  const { now } = reader.settings.context;
  let sequence = 0;
  let detailed = 0;
  function* decoding(drafts: Iterable<Draft>): Generator<Entry> {
    for (const draft of drafts) {
      for (const entry of asStored([draft], now)) {
        const decoded = decode(entry);
        if (entry.label !== undefined && entry.detail !== undefined) detailed++;
        yield { sequence: ++sequence, receivedAt: formatTime(now), ...entry, ...(decoded && { decoded }) };
      }
    }
  }
  for await (const completed of reader.stream(bytes)) yield* decoding(completed);
  yield* decoding(reader.spooled);
  if (detailed === 0) reader.settings.context.warn(`No entry has a label and Detail Data. ${ADVICE}`);
}

/** Goes on after a file that cannot be read, and then ends with status 1. */
export async function explainFiles(files: string[], options: ExplainOptions): Promise<void> {
  const layout = layoutFor({ ...options, explain: true, showHost: true, hostNumbers: true }, { explanation });
  const printer = new Printer(layout);
  const paths = pathsOf(files);
  promptIfTyped(files);
  for (const path of paths) {
    try {
      await readWhole(path, options, (input, reader, progress) => {
        // Its bar would be drawn among the entries.
        progress.stop();
        return printer.printAll(entriesOf(input, reader));
      });
    } catch (error) {
      // The reader's message ends with advice on storing the text, which does not apply to this command.
      complain(
        messageFor(
          path,
          messageOf(error).replace(/(?:If errpt printed nothing|To store each line)[^"]*$/, ADVICE),
        ),
      );
      process.exitCode = 1;
    }
  }
}
