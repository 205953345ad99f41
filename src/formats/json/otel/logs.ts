import type { Draft } from '../../../entry/entry.js';
import { parseLevelName, severityBefore, type Severity } from '../../../entry/severity.js';
import { excerpt, tooLarge, unreadable } from '../../../entry/status.js';
import type { ReadContext } from '../../context.js';
import { representable } from '../../time/instant.js';
import { Attributes, textOf } from '../attributes.js';
import { itemsOf, membersOf } from '../exact.js';
import { EmptyFields } from '../empty-fields.js';
import { addPairs, fieldsOf, plainValue, scalarText } from './values.js';

/** The severity numbers come in fours, from 1. */
const RANGES = ['TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL'];
const NUMBER_NAME = /^SEVERITY_NUMBER_([A-Z]{4,5})[234]?$/;
/** Resource and scope attributes are copied to every entry. This bounds how many times larger that can make a batch. */
const MOST_GROWTH = 64;
/** The approximate encoded size of a record without its text. */
const RECORD_OVERHEAD = 40;

type Shared = [name: string, value: string][];

/** The severity number gives the range. Within it, the text may name a more exact syslog severity. */
function readSeverity(number: string, text: string): Severity | undefined {
  const range = NUMBER_NAME.exec(number)?.[1] ?? RANGES[Math.floor((Number(number) - 1) / 4)];
  const [ranged, named] = [parseLevelName(range ?? ''), parseLevelName(text)];
  if (!ranged || !named) return ranged ?? named;
  const isFiner =
    ranged === 'info' ? named === 'notice' : severityBefore(ranged, 'err') && severityBefore(named, 'crit');
  return isFiner ? named : ranged;
}

function fromNanoseconds(text: string): number | undefined {
  return /^\d{7,20}$/.test(text) ? representable(Number(text.slice(0, -6))) : undefined;
}

/** Adds a message's scalar fields. Zero and empty are protobuf's way of saying that one is not set. */
function addScalars(attributes: Attributes, fields: Map<string, unknown>, prefix: string): void {
  for (const [name, value] of fields) {
    const text = value instanceof Uint8Array ? Buffer.from(value).toString('hex') : scalarText(value);
    if (name !== 'attributes' && !/^(?:0*|\[\])$/.test(text)) attributes.add(prefix + name, text);
  }
}

/** The attributes that a resource or scope adds to each of its records. */
function sharedBy(message: unknown, prefix: string): Shared {
  const attributes = new Attributes();
  const fields = fieldsOf(message);
  addPairs(attributes, fields.get('attributes'), prefix);
  addScalars(attributes, fields, prefix || 'resource.');
  return Object.entries(attributes.values ?? {});
}

function readRecord(record: unknown, shared: Shared, context: ReadContext, line: number | undefined): Draft {
  if (!membersOf(record))
    throw unreadable(`A log record is an object, not ${excerpt(textOf(record))}.`, line);
  const draft: Draft = {};
  const attributes = new Attributes();
  const empty = new EmptyFields(draft, attributes, context);
  const fields = fieldsOf(record);
  const body = plainValue(fields.get('body'));
  fields.delete('body');
  addScalars(attributes, fields, '');
  empty.fill('timestamp', ['timeUnixNano', 'observedTimeUnixNano'], fromNanoseconds);
  empty.set(
    'severity',
    readSeverity(attributes.get('severityNumber') ?? '', attributes.get('severityText') ?? ''),
  );
  if (body instanceof Map && typeof (body.get('message') ?? body.get('msg')) === 'string') {
    attributes.addNested('body', body);
    empty.fill('description', ['body.message', 'body.msg']);
  } else {
    empty.set('description', textOf(body));
  }
  for (const [name, value] of shared) attributes.add(name, value);
  addPairs(attributes, fields.get('attributes'));
  empty.fill('description', ['exception.message', 'eventName']);
  empty.fill('detail', ['exception.stacktrace']);
  empty.fill('node', ['host.name']);
  empty.fill('resource', ['service.name']);
  empty.fill('pid', ['process.pid']);
  empty.set('node', context.node);
  if (attributes.values) draft.attributes = attributes.values;
  if (line !== undefined) draft.line = line;
  return draft;
}

function listed(value: unknown, name: string, line: number | undefined): unknown[] {
  const items = value === undefined ? [] : itemsOf(value);
  if (items) return items;
  throw unreadable(`"${name}" takes a list, not ${excerpt(textOf(value))}.`, line);
}

function sizeOf(values: Shared): number {
  return values.reduce((sum, [name, value]) => sum + name.length + value.length, 0);
}

/**
 * The entries of a LogsData or an ExportLogsServiceRequest, parsed from JSON or decoded from protobuf. A 64-bit
 * integer may be text, a number, a bigint or a Long; an id hex text or bytes; a severity its number or its name.
 */
export function* readLogsData(data: unknown, context: ReadContext, line?: number): Generator<Draft> {
  let allowance = 0;
  for (const resourceLogs of listed(fieldsOf(data).get('resourceLogs'), 'resourceLogs', line)) {
    const outer = fieldsOf(resourceLogs);
    const ofResource = sharedBy(outer.get('resource'), '');
    const resourceSize = sizeOf(ofResource);
    allowance += MOST_GROWTH * resourceSize;
    // Scopes were once called instrumentation libraries.
    const scopes = outer.get('scopeLogs') ?? outer.get('instrumentationLibraryLogs');
    for (const scopeLogs of listed(scopes, 'scopeLogs', line)) {
      const inner = fieldsOf(scopeLogs);
      const records = listed(inner.get('logRecords') ?? inner.get('logs'), 'logRecords', line);
      if (records.length === 0) continue;
      const ofScope = sharedBy(inner.get('scope') ?? inner.get('instrumentationLibrary'), 'scope.');
      const shared = [...ofResource, ...ofScope];
      const sharedSize = resourceSize + sizeOf(ofScope);
      allowance += MOST_GROWTH * sizeOf(ofScope);
      for (const record of records) {
        const draft = readRecord(record, shared, context, line);
        const size = sizeOf(Object.entries(draft.attributes ?? {})) + (draft.description?.length ?? 0);
        allowance += MOST_GROWTH * (Math.max(0, size - sharedSize) + RECORD_OVERHEAD) - sharedSize;
        if (allowance < 0) {
          const advice = 'Give the resource fewer attributes, or send fewer records at a time.';
          throw tooLarge(
            `Repeated in each entry, the resource makes the batch over ${MOST_GROWTH} times its size. ${advice}`,
            line,
          );
        }
        yield draft;
      }
    }
  }
}
