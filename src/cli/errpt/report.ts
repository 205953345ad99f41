import { backoffMs, isTransient } from '../../client/connection.js';
import type { Client, Entry, Page, PageQuery, Query } from '../../client/index.js';
import { pause } from '../../runtime/pause.js';
import { connect } from '../connect.js';
import { printHints } from '../hints.js';
import { reportOutage, reportOutages } from '../outages.js';
import { narrowed, selection, type SelectorOptions } from '../selectors.js';
import { complain } from '../terminal.js';
import { mergeDuplicates } from './merge-duplicates.js';
import { layoutFor, type LayoutOptions } from './layouts.js';
import { resolveNumbers } from './numbers.js';
import { Printer } from './printer.js';

export interface ReportOptions extends SelectorOptions, LayoutOptions {
  follow?: boolean;
  fold?: boolean;
  duplicates?: boolean;
  incident?: string;
  situation?: string;
  order?: 'time' | 'sequence';
}

const PAGE_SIZE = 1000;

function newEntries(client: Client, query: Query, after: number): AsyncIterable<Entry> {
  return client.follow({
    ...query,
    after,
    onState: reportOutages(),
    onGap({ from, to }) {
      // A gap from 1 is entries removed before the command started, which needs no warning.
      if (from > 1) complain(`Entries ${from} to ${to} were removed before they could be read.`);
    },
    onReset: ({ position }) =>
      complain(`The entries after ${position} were lost in a restore or a failover. Going on from there.`),
  });
}

async function pageOnceItAnswers(client: Client, query: PageQuery): Promise<Page> {
  for (let failures = 1; ; failures++) {
    try {
      return await client.page(query);
    } catch (error) {
      if (!isTransient(error)) throw error;
      if (failures === 1) reportOutage(error);
      await pause(backoffMs(failures, error));
    }
  }
}

/**
 * Lists entries, and resumes from the page cursor after an outage. An event stream cannot resume a listing in time
 * order.
 */
async function* resumingAfterOutages(client: Client, query: PageQuery): AsyncGenerator<Entry, void> {
  let page: Page | undefined;
  do {
    page = await pageOnceItAnswers(client, { ...query, cursor: page?.next, limit: PAGE_SIZE });
    yield* page.entries;
  } while (page.hasMore);
}

async function hasOtherHosts(client: Client, query: Query, { node = '' }: Entry): Promise<boolean> {
  const others = narrowed(query, { op: 'ne', field: 'node', value: node });
  return (await client.page({ ...others, direction: 'reverse', limit: 1 })).entries.length > 0;
}

export async function report(options: ReportOptions): Promise<void> {
  const client = connect(options);
  const { numbers, byHostNumber } = await resolveNumbers(client, options);
  const printer = new Printer(layoutFor(options, { byHostNumber }));
  const selected = numbers
    ? narrowed({ ...selection(options), sequence: undefined }, numbers)
    : selection(options);
  const query = {
    ...selected,
    duplicates: options.duplicates,
    incident: options.incident,
    situation: options.situation,
  };
  const {
    entries: [newest],
    hint,
  } = await client.page({ ...query, direction: 'reverse', limit: 1 });
  if (newest) {
    const isByTime = options.order ? options.order === 'time' : await hasOtherHosts(client, query, newest);
    // What arrives from here on is left to -c's stream.
    const listing: PageQuery = {
      ...narrowed(query, `sequence <= ${newest.sequence}`),
      order: isByTime ? 'time' : undefined,
    };
    const existing = options.follow
      ? resumingAfterOutages(client, { ...listing, direction: 'forward' })
      : client.entries({ ...listing, direction: 'reverse' });
    await printer.printAll(options.fold ? mergeDuplicates(existing) : existing);
  } else await printHints(client, options, hint);
  if (options.follow) await printer.printAll(newEntries(client, query, newest?.sequence ?? 0), 0);
}
