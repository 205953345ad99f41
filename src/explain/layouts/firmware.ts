import { endOfName, fieldName } from '../fields.js';
import { HexDump } from '../hex.js';
import type { DecodedValue, Layout } from '../layout.js';

/*
 * PROBLEM DATA is an RTAS log that holds a Platform Event Log. That is a series of sections, each of which
 * starts with two letters and its length. All offsets are in bytes.
 */

const NAME = fieldName('PROBLEM DATA');
/** The sections that are read come first, and are far shorter than this. */
const MOST_BYTES = 1024;
const VENDOR_AT = 20;
const FIRST_SECTION_AT = 24;
const SECTION_HEADER_BYTES = 8;

/** Within the section UH. */
const SEVERITY_AT = 10;
/** By the first hex digit of the severity. */
const EVENT_KINDS = new Map([
  [0x0, 'a notice'],
  [0x1, 'a recovered error'],
  [0x2, 'a predictive error'],
  [0x4, 'an unrecoverable error'],
]);

/** Within the section PS. A callout names a part to check or replace. */
const PS = { src: 48, callouts: 80, locationLength: 87, location: 88 };
const CALLOUTS_ID = 0xc0;
const SRC_BYTES = 8;

const SRC = /^[0-9A-F]{8}$/;
const LOCATION = /^U[\w.-]+(?=[ \0]|$)/;
const DIAGNOSED_SRC = /\bSRC:\s{1,40}([0-9A-F]{8})\b/;
const DIAGNOSED_LOCATION = /\bLocation:\s{1,40}(U[\w.-]{1,79})(?=\s|$)/;

interface FirmwareEvent {
  kind?: string | undefined;
  src: DecodedValue;
  location?: DecodedValue | undefined;
}

interface Section {
  at: number;
  length: number;
}

/** The first section of each kind. The last may be cut short. */
function sectionsOf(dump: HexDump): Map<string, Section> {
  const sections = new Map<string, Section>();
  for (let at = FIRST_SECTION_AT; at + SECTION_HEADER_BYTES <= dump.length;) {
    const [id, length] = [dump.text(at, 2), dump.number(at + 2, 2)];
    if (!/^[A-Z]{2}$/.test(id) || length < SECTION_HEADER_BYTES) break;
    if (!sections.has(id)) sections.set(id, { at, length });
    at += length;
  }
  return sections;
}

/** The location code of the first callout, if all of it is there. */
function readLocation(dump: HexDump, { at, length }: Section): DecodedValue | undefined {
  const size = dump.byte(at + PS.locationLength);
  const isWhole = PS.location + size <= Math.min(length, dump.length - at);
  if (!isWhole || dump.byte(at + PS.callouts) !== CALLOUTS_ID) return undefined;
  const value = LOCATION.exec(dump.text(at + PS.location, size))?.[0];
  return value ? { key: 'location', value, span: dump.span(at + PS.location, value.length) } : undefined;
}

function readEventLog(detail: string): FirmwareEvent | undefined {
  const start = endOfName(detail, NAME);
  if (start === undefined) return undefined;
  const dump = new HexDump(detail, start, MOST_BYTES);
  if (dump.text(VENDOR_AT, 6) !== 'IBM\0PH') return undefined;
  const sections = sectionsOf(dump);
  const [header, primary] = [sections.get('UH'), sections.get('PS')];
  if (!header || !primary || primary.length < PS.callouts) return undefined;
  const value = dump.text(primary.at + PS.src, SRC_BYTES);
  if (!SRC.test(value)) return undefined;
  return {
    kind: EVENT_KINDS.get(dump.byte(header.at + SEVERITY_AT) >> 4),
    src: { key: 'src', value, span: dump.span(primary.at + PS.src, SRC_BYTES) },
    location: readLocation(dump, primary),
  };
}

/** Once diagnostics have run, they print the SRC and the parts as text. */
function readDiagnosis(diagnosis: string): FirmwareEvent | undefined {
  const [src, location] = [DIAGNOSED_SRC, DIAGNOSED_LOCATION].map((field) => field.exec(diagnosis)?.[1]);
  if (!src) return undefined;
  return {
    src: { key: 'src', value: src },
    location: location ? { key: 'location', value: location } : undefined,
  };
}

export const firmwareEvent: Layout = (detail, diagnosis = '') => {
  const diagnosed = readDiagnosis(diagnosis);
  const event = readEventLog(detail) ?? diagnosed;
  if (!event) return undefined;
  const { kind = 'an event', src } = event;
  const location = event.location ?? (diagnosed?.src.value === src.value ? diagnosed.location : undefined);
  return {
    summary: `Firmware reported ${kind}, SRC ${src.value}${location ? `, at ${location.value}` : ''}`,
    values: location ? [src, location] : [src],
  };
};
