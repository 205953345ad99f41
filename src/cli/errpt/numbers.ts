import type { Client, Entry, Expression } from '../../client/index.js';
import { namesFilter, type SelectorOptions } from '../selectors.js';
import { complain } from '../terminal.js';

interface Resolved {
  /** Takes the place of -l's own filter. */
  numbers?: Expression;
  /** The log's numbers of the entries that were found by their host's. */
  byHostNumber: Set<number>;
}

/**
 * With -n, each number of -l is looked up as that host's own Sequence Number, as its errpt would. If the host has
 * no such entry, it is taken as the log's number, which -a prints.
 */
export async function resolveNumbers(
  client: Client,
  { node, sequence, hostNumbers }: SelectorOptions,
): Promise<Resolved> {
  if (!node || !sequence || hostNumbers) return { byHostNumber: new Set() };
  async function find(field: 'sequence' | 'sourceSequence', hosts: string[]): Promise<Entry[]> {
    const found: Entry[] = [];
    for await (const entry of client.entries({ ...namesFilter('node', hosts), [field]: sequence }))
      found.push(entry);
    return found;
  }
  const [own, logged] = await Promise.all([find('sourceSequence', node), find('sequence', node)]);
  const byHostNumber = new Set(own.map((entry) => entry.sequence));
  const taken = new Set(own.map((entry) => entry.sourceSequence));
  for (const { sequence: number } of logged) {
    if (taken.has(number) && !byHostNumber.has(number))
      complain(
        `${number} was taken as the host's own number. The log's entry ${number} is another: to see it, leave out -n.`,
      );
  }
  const numbers: Expression = {
    op: 'or',
    left: { op: 'in', field: 'sourceSequence', value: sequence },
    right: { op: 'in', field: 'sequence', value: sequence.filter((number) => !taken.has(Number(number))) },
  };
  return { numbers, byHostNumber };
}
