import { Option, type Command } from 'commander';
import type { Client, IncidentQuery } from '../../client/index.js';
import { INCIDENT_STATES, type IncidentState, type PageInfo } from '../../fleet/types.js';
import { list, selection, withSelectors, type SelectorOptions } from '../selectors.js';
import { wholeNumber } from '../serve-options.js';
import { jsonOption, type ListOptions } from '../table.js';
import { complain, counted, printCsv } from '../terminal.js';

/** What the lists of incidents and situations share. */

export interface FilterOptions extends SelectorOptions {
  state?: string[];
  situation?: string;
}

export interface ListingOptions extends FilterOptions, ListOptions {
  limit?: number;
  csv?: boolean;
}

const PAGE_SIZE = 1000;

export function stateOption(byDefault: string): Option {
  const help = `${INCIDENT_STATES.join(', ')} or all (default: ${byDefault})`;
  return new Option('--state <list>', help).argParser<string[] | undefined>(list);
}

export function csvOption(): Option {
  return new Option('--csv', 'print CSV, for a spreadsheet').conflicts('json');
}

export function withListingOptions(command: Command): Command {
  command
    .addOption(stateOption('open,acknowledged'))
    .option('--limit <count>', 'at most this many', wholeNumber(1))
    .addOption(jsonOption())
    .addOption(csvOption());
  return withSelectors(command, 'incidents');
}

export function queryOf(options: FilterOptions): IncidentQuery {
  const state = options.state?.flatMap((name) =>
    name === 'all' ? INCIDENT_STATES : (name as IncidentState),
  );
  return { ...selection(options), state, situation: options.situation };
}

/** The items of every page, or the first `most`, with what the last page says. `behind` is the highest of any page. */
export async function readPages<Page extends PageInfo, Item>(
  readPage: (paging: { limit: number; cursor: string | undefined }) => Promise<Page>,
  itemsOf: (page: Page) => Item[],
  most = Infinity,
): Promise<PageInfo & { items: Item[] }> {
  const items: Item[] = [];
  let page: Page | undefined;
  let behind = 0;
  do {
    page = await readPage({
      limit: Math.min(most - items.length, PAGE_SIZE),
      cursor: page?.next ?? undefined,
    });
    items.push(...itemsOf(page));
    behind = Math.max(behind, page.behind);
  } while (page.hasMore && items.length < most);
  return { ...page, behind, items };
}

export function warnIfBehind(behind: number): void {
  if (behind > 0)
    complain(`The service has yet to look at ${counted(behind)}, so the list may be incomplete.`);
}

/** For a command whose own reply does not say how far behind the service is. */
export async function checkBehind(client: Client): Promise<void> {
  warnIfBehind((await client.incidents({ limit: 1 })).behind);
}

export async function printAsCsv(client: Client, path: string, query: object): Promise<void> {
  const response = await client.request('GET', path, { query: { ...query, format: 'csv' } });
  await printCsv(await response.text());
  warnIfBehind(Number(response.headers.get('behind')));
}

export function stateCell({ state, silenced }: { state: string; silenced: boolean }): string {
  return silenced ? `${state},silenced` : state;
}

export function withNote(text: string, note: string | undefined): string {
  return note === undefined ? text : `${text} (note: ${note})`;
}
