import type { Entry } from '../../entry/entry.js';
import { HEAD_NAMES } from '../../formats/errpt/parse/head-names.js';
import { EXTRAS_HEADING } from '../../formats/errpt/parse/extras.js';
import {
  formatDetail,
  formatShortDetail,
  formatSummaryRow,
  SUMMARY_HEADER,
} from '../../formats/errpt/write.js';
import { parseZone } from '../../formats/time/zone.js';
import { localZone } from '../local-zone.js';
import { oneLine } from '../terminal.js';

export interface LayoutOptions {
  detail?: boolean;
  shortDetail?: boolean;
  json?: boolean;
  showHost?: boolean;
  hostNumbers?: boolean;
  extras?: boolean;
  explain?: boolean;
  tz?: string;
}

export interface Layout {
  /** Printed above the first entry, if there is one. */
  header: string;
  format: (entry: Entry) => string;
}

const HOST_WIDTH = 15;
const VALUE_COLUMN = 17;

/** Always one word, so that awk finds the columns after it. */
function hostOf({ node = '-' }: Entry): string {
  return oneLine(node).replace(/\s/g, '_');
}

/**
 * Removes the "errlogd Fields" section. An entry's own text cannot be mistaken for it, since the writer escapes
 * such lines.
 */
function withoutExtras(text: string): string {
  const start = text.lastIndexOf(`\n\n${EXTRAS_HEADING}\n`);
  return start === -1 ? text : text.slice(0, start + 1);
}

function withHostLine(text: string, entry: Entry): string {
  const line = `${HEAD_NAMES.node}:`.padEnd(VALUE_COLUMN) + hostOf(entry);
  return text.replace(`\n${HEAD_NAMES.type}:`, (next) => `\n${line}${next}`);
}

export function explanationOf({ decoded }: Pick<Entry, 'decoded'>): string | undefined {
  return decoded?.suspect ? `${decoded.summary} (suspect: ${decoded.suspect})` : decoded?.summary;
}

interface Additions {
  /**
   * The sequence numbers of the entries that were asked for by their host's number. They are shown with the host's
   * number.
   */
  byHostNumber?: ReadonlySet<number>;
  explanation?: (entry: Entry) => string | undefined;
}

export function layoutFor(
  options: LayoutOptions,
  { byHostNumber, explanation = explanationOf }: Additions = {},
): Layout {
  if (options.json) return { header: '', format: (entry) => `${JSON.stringify(entry)}\n` };
  const zone = parseZone(options.tz ?? localZone());

  function detail(entry: Entry): string {
    // Hosts' own numbers collide and most other entries have none, so -a and -l use the log's.
    const keepsNumber = options.hostNumbers ?? byHostNumber?.has(entry.sequence);
    const text = formatDetail(keepsNumber ? entry : { ...entry, sourceSequence: entry.sequence }, zone);
    return options.extras ? text : withoutExtras(text);
  }

  function shortDetail(entry: Entry): string {
    const text = formatShortDetail(entry, zone);
    return options.showHost ? withHostLine(text, entry) : text;
  }

  function explained(format: Layout['format'], lead: string): Layout['format'] {
    return (entry) => {
      const sentence = options.explain ? explanation(entry) : undefined;
      return format(entry) + (sentence === undefined ? '' : `${lead}${oneLine(sentence)}\n`);
    };
  }

  if (options.detail) return { header: '', format: explained(detail, '\nExplanation\n') };
  if (options.shortDetail) return { header: '', format: explained(shortDetail, 'Explanation\n') };
  const hostColumn = (name: string): string => (options.showHost ? `${name.padEnd(HOST_WIDTH)} ` : '');
  return {
    header: hostColumn('NODE') + SUMMARY_HEADER,
    format: explained((entry) => hostColumn(hostOf(entry)) + formatSummaryRow(entry, zone), '    '),
  };
}
