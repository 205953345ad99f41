import type { OutputFormat } from '../../formats/write.js';
import { SYSTEM_LOG } from '../../log/store.js';
import { copyText } from '../clipboard.js';
import { pairsOf, type Query } from '../filter.js';
import { explainError } from '../forms/refusals.js';
import type { Session } from '../session.js';
import { orderOf } from '../view.js';
import { counted } from '../words.js';

export const EXPORTS = {
  csv: { name: 'CSV', extension: 'csv' },
  ndjson: { name: 'NDJSON', extension: 'ndjson' },
  json: { name: 'JSON', extension: 'json' },
  errpt: { name: 'errpt summary', extension: 'txt' },
  'errpt-a': { name: 'errpt -a detail', extension: 'txt' },
} satisfies Record<OutputFormat, object>;

/** Long enough for the browser to have started saving. */
const BLOB_LIFE_MS = 60_000;

/** /entries of the view's log, for use outside the client. */
export function entriesUrl({ client, view }: Session, query: Query = {}): URL {
  const url = new URL(`${client.url}/entries`);
  const log = view.log === SYSTEM_LOG ? [] : [['log', view.log]];
  url.search = new URLSearchParams([...log, ...pairsOf(query)]).toString();
  return url;
}

export function copy({ attempt, notify }: Session, what: string, text: string | Promise<string>): void {
  void attempt(async () => {
    const ready = typeof text === 'string' ? text : await text;
    if (await copyText(ready)) notify({ text: `Copied ${what}.` });
    else notify({ text: 'The browser refused to copy. Select it here instead.', details: [ready] });
  });
}

/** A larger export goes straight to the browser's downloads if it can, since it might not fit in memory. */
const MAX_GATHERED = 50_000;

export async function exportAs(session: Session, format: OutputFormat): Promise<void> {
  const { client, filter, zone, view, hasToken, notify } = session;
  const query = { ...filter, tz: zone.parameter, order: orderOf(view), format, limit: 'all' };
  const link = document.createElement('a');
  link.download = `errlogd-${view.log}-${zone.format(Date.now(), 'yyyyMMdd-HHmm')}.${EXPORTS[format].extension}`;
  notify({ text: 'Preparing the export…' });
  try {
    const { total } = await client.stats(filter);
    // A link cannot carry a header, and the token stays out of URLs.
    if (hasToken || total <= MAX_GATHERED) {
      link.href = URL.createObjectURL(await (await client.request('GET', '/entries', { query })).blob());
      setTimeout(() => URL.revokeObjectURL(link.href), BLOB_LIFE_MS);
      notify({ text: `Exported ${counted(total)}.` });
    } else {
      link.href = entriesUrl(session, query).href;
      notify({
        text: `The browser is downloading ${counted(total)}. Its list of downloads says whether all arrived.`,
        details: [],
      });
    }
  } catch (error) {
    throw new Error(`Nothing was exported. ${explainError(error)}`, { cause: error });
  }
  link.click();
}
