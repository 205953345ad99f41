import { LIMITS } from '../../src/entry/limits.js';
import { SPAN_MS, START } from '../data/data-set.js';
import { generator, hex } from '../data/random.js';
import type { HttpRequest } from '../measure.js';

const END = (START + SPAN_MS) / 1000;
const DAY = 86_400;
const WHOLE_LOG = { start: START / 1000, end: END };

/** Refused within a few hex dumps. */
export const COSTLY_PATTERN = '[0-7].{0,900}[G-Z]';
/** Within its allowance on every entry, matched by none, and with no plain text for an index to use. */
const SLOW_MATCH = 'detail matches "[0-7].{16}[G-Z][0-9][g-z]"';

function times<Item>(count: number, make: (index: number) => Item): Item[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

export function dumpEntry(seed: number): object {
  const random = generator(seed + 1);
  const dump = times(128, () => hex(random, 4)).join(' ');
  return {
    timestamp: END - 60,
    node: 'dumper',
    label: 'DUMP',
    severity: 'err',
    description: `dump="${dump}"`,
  };
}

/** What the requests need besides the corpus: 500 hosts with one entry each, and 2,000 hex dumps. */
export function extraEntries(): object[] {
  const timestamp = END - DAY - 60;
  return [
    ...times(500, (host) => ({ timestamp, node: `host${host}`, label: 'L', description: 'one' })),
    ...times(2000, dumpEntry),
  ];
}

function get(path: string, parameters: Record<string, string | number>): HttpRequest {
  const pairs = Object.entries(parameters).map(([name, value]): [string, string] => [name, String(value)]);
  return { path: `${path}?${String(new URLSearchParams(pairs))}` };
}

function post(path: string, body: object): HttpRequest {
  return { path, headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
}

function search(match: string): HttpRequest {
  return post('/entries/search', { match });
}

function logql(query: string, parameters: Record<string, number> = {}): HttpRequest {
  return get('/loki/api/v1/query_range', { query, ...WHOLE_LOG, ...parameters });
}

/** The worst legal request of each kind. `turn` differs with every request, so that no cache serves the next. */
export const HEAVY_REQUESTS: Record<string, (turn: number) => HttpRequest> = {
  'costly-pattern': () => search(`label = DUMP and description matches "${COSTLY_PATTERN}"`),
  'slow-pattern': () => search(SLOW_MATCH),
  'slow-to-compile': (turn) =>
    search(`node = none and label matches "(?i)${'[B-\u{1e900}]'.repeat(3)}${turn}"`),
  'large-classes': (turn) => search(`node = none and label matches "^\\\\pL{0,900}${turn}$"`),
  'many-terms': () =>
    search(times(LIMITS.expressionTerms, (term) => `mentions "z${term % 10}"`).join(' xor ')),
  'stats-groups': () =>
    get('/stats', { by: 'sequence,detail,description,node,label,resource,vpd,location', bucket: '1s' }),
  'stats-zone': () => get('/stats', { by: 'node,severity', bucket: '1d', bucketTz: 'Asia/Kolkata' }),
  'stats-pattern': () => get('/stats', { match: SLOW_MATCH }),
  'export-text': () => get('/entries', { limit: 'all', order: 'time', format: 'errpt-a' }),
  'export-fields': () =>
    get('/entries', {
      limit: 'all',
      format: 'csv',
      fields: times(LIMITS.pickedFields, (name) => `attributes.a${name}`).join(),
    }),
  events: (turn) => get('/events', { after: turn, match: SLOW_MATCH }),
  'incidents-filter': () =>
    get('/incidents', {
      state: 'open,resolved',
      match: times(400, (term) => `mentions z${term}`).join(' or '),
    }),
  report: () => get('/report', { since: START / 1000, 'node~': '*', format: 'html' }),
  silences: (turn) =>
    post('/silences', { match: `description matches "${COSTLY_PATTERN}|z${turn}"`, for: '15s' }),
  'loki-matrix': () =>
    logql('sum by (node) (count_over_time({label="L"}[2d]))', { start: END - DAY, step: 12 }),
  'loki-groups': () => logql('topk(5, sum by (node, type) (rate({log="system"}[13m])))', { step: 720 }),
  'loki-series': () => get('/loki/api/v1/series', WHOLE_LOG),
  'loki-lines': () => logql('{log="system"}', { limit: LIMITS.pageSize }),
  'loki-pattern': () => logql(`{label="DUMP"} | logfmt | dump=~".*${COSTLY_PATTERN}"`),
  'loki-stages': () => logql(`{log="system"} ${'| logfmt '.repeat(90)} | absent_label="x"`),
};
