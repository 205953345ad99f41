import { defaultFacility, defaultSeverity, type Draft, type SignedAnnotation } from './entry.js';
import { fieldsOf, type Group } from './fields.js';
import { JsonBytes } from './json-bytes.js';
import { LIMITS } from './limits.js';
import type { Severity } from './severity.js';
import { tooLarge } from './status.js';
import { pairingFormOf, type Form } from './versions.js';

/**
 * Drafts, serialised once for every store. The bytes pass between threads without a copy, which keeps a
 * large write off the event loop.
 */
export interface PackedEntries {
  bytes: Uint8Array;
  count: number;
  /** The hosts that the entries name, up to the number that /metrics shows. */
  nodes: string[];
  /**
   * Set for a token with a scope: the entries may replace only those of their own host, not those with no host
   * name.
   */
  isConfined?: true;
  /** Set where the catalogue is turned off. */
  keepsTypeSeverity?: true;
}

/** One packed entry. Each group is its fields as JSON members, every one with a leading comma. */
export interface PackedRow extends Record<Exclude<Group, 'finding'>, string> {
  timestamp: number | undefined;
  /** Escaped as in a JSON string, so it holds no control character. */
  identity: string | undefined;
  severity: Severity;
  /** The entry stated no severity, so the catalogue may give it a worse one than its type's. */
  mayRaiseSeverity: boolean;
  acknowledged: boolean | undefined;
  /** A JSON string, with its quotes. */
  note: string | undefined;
  /** Who acknowledged it and when, as JSON members. */
  signature: string | undefined;
  form: Form | undefined;
  isConfined?: true | undefined;
}

type Cells = [
  string,
  string,
  Severity,
  string,
  string,
  string,
  string,
  Form | '',
  string,
  string,
  string,
  string,
];

// JSON escapes both of these, so neither can occur in a cell.
const CELL_END = '\x1f';
const ROW_END = 0x0a;
/** Marks a severity that came from the entry's type. */
const UNSTATED = 'u';

const FLUSHED_BYTES = 48 * 1024;

const CELL_END_CODE = CELL_END.charCodeAt(0);

const GROUPS = (['template', 'host', 'device', 'body'] as const).map((group) =>
  fieldsOf(group).map((name) => ({ name: name as keyof Draft, prefix: `,"${name}":` })),
);

/** The `acknowledgedBy` and `acknowledgedAt` members for an annotation that acknowledges an entry. */
export function signatureOf({ by }: SignedAnnotation, at = new Date().toISOString()): string {
  const json = new JsonBytes(256);
  writeSignature(json, { acknowledgedBy: by, acknowledgedAt: at });
  return json.bytes.toString();
}

function writeSignature(json: JsonBytes, { acknowledgedBy, acknowledgedAt }: Draft): void {
  for (const [name, value] of Object.entries({ acknowledgedBy, acknowledgedAt })) {
    if (value === undefined) continue;
    json.ascii(`,"${name}":`);
    json.value(value);
  }
}

function writeRow(json: JsonBytes, draft: Draft): void {
  const { timestamp, identity, severity = defaultSeverity(draft), acknowledged, note } = draft;
  if (timestamp !== undefined) json.ascii(String(timestamp));
  json.byte(CELL_END_CODE);
  if (identity !== undefined) json.escaped(identity);
  json.byte(CELL_END_CODE);
  json.ascii(severity);
  json.byte(CELL_END_CODE);
  if (draft.severity === undefined) json.ascii(UNSTATED);
  json.byte(CELL_END_CODE);
  if (acknowledged !== undefined) json.value(acknowledged);
  json.byte(CELL_END_CODE);
  if (note) json.value(note);
  json.byte(CELL_END_CODE);
  if (acknowledged && draft.acknowledgedAt) writeSignature(json, draft);
  json.byte(CELL_END_CODE);
  json.ascii(pairingFormOf(draft) ?? '');
  for (const members of GROUPS) {
    json.byte(CELL_END_CODE);
    for (const { name, prefix } of members) {
      let value = name === 'severity' ? severity : draft[name];
      if (name === 'facility') value ??= defaultFacility(draft);
      if (value === undefined || value === '') continue;
      json.ascii(prefix);
      json.value(value);
    }
  }
}

/** Where the rows of a large write go, a few at a time. */
interface Output {
  readonly bytes: Uint8Array;
  add(piece: Buffer): void;
}

/** Packs entries in the order given, fills in severity and facility, and enforces the size limits. */
export function packEntries(drafts: Iterable<Draft>, output?: Output): PackedEntries {
  const json = new JsonBytes(1024);
  const nodes = new Set<string>();
  let count = 0;
  for (const draft of drafts) {
    if (++count > LIMITS.entriesPerWrite) {
      const most = LIMITS.entriesPerWrite;
      throw tooLarge(`One write takes at most ${most} entries. Split it, or use "errlogd import".`);
    }
    const start = json.length;
    writeRow(json, draft);
    const size = json.length - start;
    if (size > LIMITS.entryBytes)
      throw tooLarge(`The entry is ${size} bytes; the most is ${LIMITS.entryBytes}. Shorten it.`, draft.line);
    json.byte(ROW_END);
    if (draft.node && nodes.size < LIMITS.metricHosts) nodes.add(draft.node.slice(0, 255));
    if (output && json.length > FLUSHED_BYTES) {
      output.add(json.bytes);
      json.length = 0;
    }
  }
  output?.add(json.bytes);
  return { bytes: (output ?? json).bytes, count, nodes: [...nodes] };
}

function unpackRow(text: string, { isConfined, keepsTypeSeverity }: Partial<PackedEntries> = {}): PackedRow {
  const cells = text.split(CELL_END) as Cells;
  const [
    timestamp,
    identity,
    severity,
    unstated,
    acknowledged,
    note,
    signature,
    form,
    template,
    host,
    device,
    body,
  ] = cells;
  return {
    timestamp: timestamp ? Number(timestamp) : undefined,
    identity: identity || undefined,
    severity,
    mayRaiseSeverity: unstated === UNSTATED && !keepsTypeSeverity,
    acknowledged: acknowledged ? acknowledged === 'true' : undefined,
    note: note || undefined,
    signature: signature || undefined,
    form: form || undefined,
    isConfined,
    template,
    host,
    device,
    body,
  };
}

export function* unpackEntries(entries: PackedEntries): Generator<PackedRow> {
  const { bytes } = entries;
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let start = 0; start < buffer.length;) {
    const end = buffer.indexOf(ROW_END, start);
    yield unpackRow(buffer.toString('utf8', start, end), entries);
    start = end + 1;
  }
}

/** The same entries with these identities, which are escaped as a row's is. */
export function repack(entries: PackedEntries, identities: (string | undefined)[]): PackedEntries {
  const { buffer, byteOffset, length } = entries.bytes;
  const bytes = Buffer.from(buffer, byteOffset, length);
  const pieces: Buffer[] = [];
  let [copied, start] = [0, 0];
  for (const identity of identities) {
    if (identity !== undefined) {
      const from = bytes.indexOf(CELL_END, start) + 1;
      pieces.push(bytes.subarray(copied, from), Buffer.from(identity));
      copied = bytes.indexOf(CELL_END, from);
    }
    start = bytes.indexOf(ROW_END, start) + 1;
  }
  return copied === 0 ? entries : { ...entries, bytes: Buffer.concat([...pieces, bytes.subarray(copied)]) };
}

export function rowOf(draft: Draft): PackedRow {
  const json = new JsonBytes(1024);
  writeRow(json, draft);
  return unpackRow(json.bytes.toString());
}

/** The inverse of rowOf, except that the identity is left out. */
export function draftOf(row: PackedRow): Draft {
  const { timestamp, acknowledged, note, signature = '', template, host, device, body } = row;
  const members = template + host + device + body + signature + (note ? `,"note":${note}` : '');
  return { ...parseMembers(members), timestamp, acknowledged };
}

/** Parses one or more groups of a packed row into fields. */
export function parseMembers(members: string): Draft {
  return JSON.parse(`{${members.slice(1)}}`) as Draft;
}
