import type { Client, Warned } from '../client/index.js';
import { selection, type SelectorOptions } from './selectors.js';
import { complain } from './terminal.js';

/** Rewords the service's hint from HTTP parameters to flags. Only --match can ask for a literal *. */
function forCommands(hint: string): string {
  return hint.replace(
    /(?<=for a glob, use )(\S+)~=(.*)$/s,
    (_, field: string, glob: string) => `${field} like ${JSON.stringify(glob)}`,
  );
}

export function printWarnings({ warnings = [] }: Warned): void {
  for (const warning of warnings) complain(warning);
}

/** Says how to ask for a host's own number, where -l was taken for the log's. */
async function numberHint(
  client: Client,
  options: SelectorOptions,
  signal?: AbortSignal,
): Promise<string | undefined> {
  if (!options.sequence || options.hostNumbers) return undefined;
  const {
    entries: [own],
  } = await client.page({ ...selection({ ...options, hostNumbers: true }), limit: 1, signal });
  if (options.node)
    return (
      own && `${own.node} has an entry ${own.sourceSequence} of its own. To select it, add --host-numbers.`
    );
  const example =
    own?.node === undefined ? '' : `, as in -n ${own.node} -l ${own.sourceSequence} --host-numbers`;
  return `-l takes the log's sequence numbers. For a host's own, name the host${example || ' with -n HOST'}.`;
}

/** Prints the hints for selectors that found nothing: the service's `hint`, and this command's on sequence numbers. */
export async function printHints(
  client: Client,
  options: SelectorOptions,
  hint: string | undefined,
  signal?: AbortSignal,
): Promise<void> {
  const text = hint === undefined ? await numberHint(client, options, signal) : forCommands(hint);
  if (text !== undefined) complain(text);
}

/** If the selectors match no entry, prints a hint about the likely mistake, when there is one. */
export async function explainNothing(
  client: Client,
  options: SelectorOptions,
  signal?: AbortSignal,
): Promise<void> {
  try {
    const { entries, hint } = await client.page({ ...selection(options), limit: 1, signal });
    if (entries.length === 0) await printHints(client, options, hint, signal);
  } catch {
    // The command has done its work, and a hint that cannot be had must not fail it.
  }
}
