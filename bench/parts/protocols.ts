import { strict as assert } from 'node:assert';
import protobuf from 'protobufjs';
import snappy from 'snappyjs';
import type { LogSummary, Page, Stats } from '../../src/client/index.js';
import { ENTRIES_PER_REQUEST } from '../corpus.js';
import { SPAN_MS, START, type Sample } from '../data/data-set.js';
import { LABELS, sample } from '../data/errpt.js';
import { elapsedMs, inTurns, requestMs } from '../measure.js';
import { ratios, spread, table } from '../report.js';
import { loadBacklogs } from '../systems/backlogs.js';
import type { Storage } from '../systems/errlogd-server.js';
import { startErrlogd, type Service } from '../systems/errlogd.js';

const HOSTS = 200;
const MOST_WRITTEN = 200_000;
const RARE = LABELS[199] ?? '';
const END = (START + SPAN_MS) / 1000;
const MONTH = 30 * 86_400;
const PROTOBUF = 'application/x-protobuf';

const { root } = protobuf.parse(`syntax = "proto3";
  message Push { repeated Stream streams = 1; }
  message Stream { string labels = 1; repeated Line lines = 2; }
  message Line { Time time = 1; string text = 2; repeated Pair metadata = 3; }
  message Time { int64 seconds = 1; }
  message Pair { string name = 1; string value = 2; }
  message Export { repeated ResourceLogs resourceLogs = 1; }
  message ResourceLogs { Resource resource = 1; repeated ScopeLogs scopeLogs = 2; }
  message Resource { repeated KeyValue attributes = 1; }
  message ScopeLogs { repeated Record logRecords = 2; }
  message Record { fixed64 timeUnixNano = 1; string severityText = 3; Value body = 5; repeated KeyValue attributes = 6; }
  message KeyValue { string key = 1; Value value = 2; }
  message Value { string stringValue = 1; }`);

function encode(name: string, message: object): Buffer {
  const type = root.lookupType(name);
  return Buffer.from(type.encode(type.fromObject(message)).finish());
}

/** The fields of an entry that every protocol can carry. */
interface Line extends Pick<Sample, 'timestamp' | 'node' | 'severity'> {
  description: string;
  attributes: Record<string, string>;
}

function lineOf({
  timestamp,
  node,
  severity,
  description = '',
  label,
  resource = '',
  detail = '',
}: Sample): Line {
  return { timestamp, node, severity, description, attributes: { label, device: resource, sense: detail } };
}

function grouped(lines: Line[], keyOf: (line: Line) => string): [Line, ...Line[]][] {
  const groups = new Map<string, [Line, ...Line[]]>();
  for (const line of lines) if (!groups.get(keyOf(line))?.push(line)) groups.set(keyOf(line), [line]);
  return [...groups.values()];
}

const streamsOf = (lines: Line[]): [Line, ...Line[]][] =>
  grouped(lines, ({ node, severity }) => node + severity);
const nanosecondsOf = ({ timestamp }: Line): string => `${Date.parse(timestamp)}000000`;

function jsonPush(lines: Line[]): string {
  const streams = streamsOf(lines).map((group) => ({
    stream: { host: group[0].node, level: group[0].severity },
    values: group.map((line) => [nanosecondsOf(line), line.description, line.attributes]),
  }));
  return JSON.stringify({ streams });
}

function protobufPush(lines: Line[]): Buffer {
  const streams = streamsOf(lines).map((group) => ({
    labels: `{host="${group[0].node}", level="${group[0].severity}"}`,
    lines: group.map(({ timestamp, description, attributes }) => ({
      time: { seconds: Date.parse(timestamp) / 1000 },
      text: description,
      metadata: Object.entries(attributes).map(([name, value]) => ({ name, value })),
    })),
  }));
  return snappy.compress(encode('Push', { streams }));
}

function exportOf(lines: Line[]): object {
  const pairs = (values: Record<string, string>): object[] =>
    Object.entries(values).map(([key, stringValue]) => ({ key, value: { stringValue } }));
  const resourceLogs = grouped(lines, ({ node }) => node).map((group) => {
    const logRecords = group.map((line) => ({
      timeUnixNano: nanosecondsOf(line),
      severityText: line.severity,
      body: { stringValue: line.description },
      attributes: pairs(line.attributes),
    }));
    return { resource: { attributes: pairs({ 'host.name': group[0].node }) }, scopeLogs: [{ logRecords }] };
  });
  return { resourceLogs };
}

const PROTOCOLS: [name: string, path: string, type: string, bodyOf: (lines: Line[]) => string | Buffer][] = [
  [
    'NDJSON',
    '/entries',
    'application/x-ndjson',
    (lines) => lines.map((line) => JSON.stringify(line)).join('\n'),
  ],
  ['Loki push, JSON', '/loki/api/v1/push', 'application/json', jsonPush],
  ['Loki push, protobuf', '/loki/api/v1/push', PROTOBUF, protobufPush],
  ['OTLP, JSON', '/v1/logs', 'application/json', (lines) => JSON.stringify(exportOf(lines))],
  ['OTLP, protobuf', '/v1/logs', PROTOBUF, (lines) => encode('Export', exportOf(lines))],
];

/** Writes the same lines by each protocol, from three clients, into an empty store. */
async function measureWrites(title: string, storage: Storage, count: number, rounds: number): Promise<void> {
  const lines = Array.from({ length: count }, (_, index) => lineOf(sample(index, count)));
  const batches = Array.from({ length: Math.ceil(count / ENTRIES_PER_REQUEST) }, (_, index) =>
    lines.slice(index * ENTRIES_PER_REQUEST, (index + 1) * ENTRIES_PER_REQUEST),
  );
  const measures = PROTOCOLS.map(([, path, type, bodyOf]) => async () => {
    const queue = batches.map((batch) => Buffer.from(bodyOf(batch))).values();
    await storage.empty();
    const service = await startErrlogd(storage.flags);
    async function client(): Promise<void> {
      for (const body of queue) {
        const response = await fetch(service.url + path, {
          method: 'POST',
          body,
          headers: { 'content-type': type },
        });
        assert.ok(response.ok, await response.text());
      }
    }
    const ms = await elapsedMs(() => Promise.all([client(), client(), client()]));
    assert.equal((await service.get<{ logs: LogSummary[] }>('/logs')).logs[0]?.count, count);
    await service.stop();
    return (count / ms) * 1000;
  });
  const rates = await inTurns(rounds, ...measures);
  const row = table(title, 'way in', 'entries a second', 'against NDJSON');
  for (const [index, [name]] of PROTOCOLS.entries())
    row(name, spread(rates[index] ?? []), ratios(rates[index], rates[0]));
}

interface Answer {
  data: { result: { values: [unknown, string][] }[] };
}

function queryRange(parameters: Record<string, string>): string {
  return `/loki/api/v1/query_range?${String(new URLSearchParams(parameters))}`;
}

async function measureQueries(title: string, work: string, service: Service, rounds: number): Promise<void> {
  const valuesOf = async (path: string): Promise<string[]> =>
    (await service.get<Answer>(path)).data.result.flatMap(({ values }) => values.map(([, value]) => value));
  const span = { start: String(END - MONTH), end: String(END) };
  const during = `since=${span.start}&until=${span.end}`;
  const row = table(title, 'query', 'through query_range', 'against the native route');
  async function compare(name: string, path: string, native: string): Promise<void> {
    // Grafana sends this with every query.
    const headers = { 'X-Loki-Response-Encoding-Flags': 'categorize-labels' };
    const measures = [{ path, headers }, native].map(
      (request) => () => requestMs(work, service.url, [request]),
    );
    const [times = [], nativeTimes] = await inTurns(rounds, ...measures);
    row(name, spread(times, ' ms'), ratios(times, nativeTimes));
  }

  for (const [name, query, filter] of [
    ['a page of 100', '{log="system"}', ''],
    ['a page of 100, of one host', '{node="aix0150"}', '&node=aix0150'],
    ['a page of 100, of a rare label', `{label="${RARE}"}`, `&label=${RARE}`],
  ] as const) {
    const [path, native] = [
      queryRange({ query, ...span }),
      `/entries?order=time&limit=100&${during}${filter}`,
    ];
    const { entries } = await service.get<Page>(native);
    assert.deepEqual((await valuesOf(path)).sort(), entries.map(({ description }) => description).sort());
    await compare(name, path, native);
  }

  const query = 'sum by (level, detected_level) (count_over_time({log="system"} | drop __error__ [1h]))';
  const path = queryRange({ query, start: String(END - MONTH + 3600), end: span.end, step: '1h' });
  const native = `/stats?by=severity&bucket=1h&${during}`;
  assert.equal(
    (await valuesOf(path)).reduce((sum, value) => sum + Number(value), 0),
    (await service.get<Stats>(native)).total,
  );
  await compare('volume of 30 days, by hour', path, native);
}

export async function measureProtocols(
  name: string,
  work: string,
  storage: Storage,
  count: number,
  rounds: number,
): Promise<void> {
  const service = await loadBacklogs(storage, count, HOSTS);
  await service.settle();
  await measureQueries(`Loki queries, ${name}`, work, service, rounds).finally(() => service.stop());
  await measureWrites(`Loki push and OTLP, ${name}`, storage, Math.min(count, MOST_WRITTEN), rounds);
}
