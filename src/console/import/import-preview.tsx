import type { VNode } from 'preact';
import type { Preview } from '../../client/types.js';
import { useSession } from '../session.js';
import { CLOCK_SLACK_MS } from '../time.js';
import { counted, headline, number } from '../words.js';
import { SeverityMark } from '../parts/controls.js';

const NAMED_HOSTS = 8;

const FORMATS: Record<string, string> = {
  syslog: 'log lines',
  json: 'JSON',
  ndjson: 'NDJSON',
  csv: 'CSV',
};

/** One reader takes all of errpt's layouts. Of those, only summary rows have no label. */
function formatOf({ format, entries }: Preview): string {
  if (format !== 'errpt') return FORMATS[format ?? ''] ?? format ?? '';
  const layouts = new Set(entries.map(({ label }) => (label ? 'detail' : 'summary')));
  return `errpt ${[...layouts].join(' and ')}`;
}

function hostsOf({ hosts }: Preview): string {
  const named = hosts.slice(0, NAMED_HOSTS).map(({ node, count }) => `${node || 'none'} (${number(count)})`);
  const more = hosts.length > NAMED_HOSTS ? ` and ${number(hosts.length - NAMED_HOSTS)} more` : '';
  return (named.join(', ') || 'none') + more;
}

/** The service's own warnings, and what else is worth a look while it can still be mended. */
function warningsOf({ warnings, entries, last }: Preview): string[] {
  const isAhead = last !== null && Date.parse(last) > Date.now() + CLOCK_SLACK_MS;
  const lacksHost = entries.some(({ node }) => !node || node === 'localhost');
  return [
    ...warnings,
    ...(isAhead ? ['Some entries are dated in the future. Check the time zone.'] : []),
    ...(lacksHost ? ['Some entries name no host. Give one above.'] : []),
  ];
}

interface Props {
  preview: Preview;
  /** Puts a warning in the form's words. */
  explain: (warning: string) => string;
  /** Leaves out the first entries, as when there are many files. */
  isShort: boolean;
}

/** What the service would make of one file. */
export function ImportPreview({ preview, explain, isShort }: Props): VNode {
  const { zone } = useSession();
  const { format, count, first, last } = preview;
  const entries = isShort ? [] : preview.entries;
  if (format === null || count === 0)
    return <p class="muted">It holds no entries. {preview.warnings.join(' ')}</p>;
  const facts = {
    Format: `${formatOf(preview)}, ${counted(count)}`,
    Hosts: hostsOf(preview),
    Times: `${zone.format(first ?? 0)} to ${zone.format(last ?? 0)} (${zone.parameter})`,
  };
  const shownWarnings = warningsOf(preview).map(explain);
  return (
    <>
      <dl>
        {Object.entries(facts).map(([name, fact]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{fact}</dd>
          </div>
        ))}
      </dl>
      {shownWarnings.length > 0 && (
        <ul class="caution" aria-label="Warnings">
          {shownWarnings.map((warning, index) => (
            <li key={index}>{warning}</li>
          ))}
        </ul>
      )}
      <ol aria-label="First entries">
        {entries.map((entry, index) => (
          <li key={index}>
            <code class="muted">{zone.format(entry.timestamp)}</code>
            <SeverityMark severity={entry.severity} />
            <strong class="clipped">{entry.node}</strong>
            <span class="clipped">
              {entry.resource && <code>{entry.resource}</code>} {headline(entry)}
            </span>
          </li>
        ))}
      </ol>
      {!isShort && count > entries.length && <p class="muted">and {number(count - entries.length)} more</p>}
    </>
  );
}
