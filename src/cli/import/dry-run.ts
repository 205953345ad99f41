import type { Draft } from '../../entry/entry.js';
import { Previewer, type Preview, type PreviewedEntry } from '../../formats/preview.js';
import type { Reader } from '../../formats/reader.js';
import { cell, table, type Columns } from '../table.js';
import { counted, oneLine } from '../terminal.js';
import type { Input } from './input.js';

/** Entries that are checked together, and so are in memory together. */
const BATCH = 100;
const SHOWN_HOSTS = 20;

const COLUMNS: Columns<PreviewedEntry> = {
  TIMESTAMP: ({ timestamp }) => timestamp,
  NODE: ({ node }) => node,
  SEVERITY: ({ severity }) => severity,
  LABEL: ({ label }) => label,
  RESOURCE: ({ resource }) => resource,
  DESCRIPTION: ({ description }) => description,
};

/** Reads an input to its end as an import would, and keeps only a summary. Its warnings go to the reader's context. */
export async function previewInput({ bytes }: Input, reader: Reader): Promise<Preview> {
  const previewer = new Previewer(reader.settings.context.now);
  const add = (drafts: Iterable<Draft>): void => {
    const batch: Draft[] = [];
    for (const draft of drafts) if (batch.push(draft) === BATCH) previewer.add(batch.splice(0));
    previewer.add(batch);
  };
  for await (const completed of reader.stream(bytes)) add(completed);
  add(reader.spooled);
  return previewer.summary(reader.format?.name, []);
}

function hostList({ hosts, count }: Preview): string {
  const shown = hosts.slice(0, SHOWN_HOSTS);
  const rest = shown.reduce((left, host) => left - host.count, count);
  const others = `${hosts.length > shown.length ? 'other hosts or none' : 'no host'} (${rest})`;
  return [...shown.map((host) => `${cell(host.node)} (${host.count})`), ...(rest > 0 ? [others] : [])].join(
    ', ',
  );
}

/** The summary as a person reads it. */
export function describePreview(name: string, preview: Preview): string {
  const { format, count, entries, first, last } = preview;
  const title = `${oneLine(name)}: ${counted(count)}${format === null ? '' : `, read as ${format}`}`;
  if (first === null || last === null) return `${title}\n\n`;
  const more = count > entries.length ? [`and ${count - entries.length} more`] : [];
  const lines = [
    title,
    `Times: ${first} to ${last}`,
    `Hosts: ${hostList(preview)}`,
    '',
    ...table(entries, COLUMNS, cell),
    ...more,
  ];
  return `${lines.join('\n')}\n\n`;
}
