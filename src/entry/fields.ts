import { DECODED_KEYS, type Decoded } from './decoded.js';
import { CLASSES, TYPES, type Entry } from './entry.js';
import { excerpt, invalid } from './status.js';
import { didYouMean } from './suggest.js';

/** How a field compares. `opaque` fields are stored and served but cannot be filtered on. */
export type Kind = 'text' | 'number' | 'time' | 'severity' | 'boolean' | 'opaque';

/**
 * Fields that change together. As in AIX's own template repository, a store may keep each distinct
 * template, host, device and finding once. The groups are part of the stored format.
 */
export type Group = 'template' | 'host' | 'device' | 'finding' | 'body';

export interface FieldSpec {
  kind: Kind;
  /** Absent for the fields that the log itself assigns or changes. */
  group?: Group;
  /** Set by the service. In a posted object, a key of this name is an attribute like any other. */
  assigned?: true;
  /** Its AIX or POSIX name. */
  alias?: string;
  /** The only values that it can have. */
  values?: readonly string[];
  /** Whether `q` and `mentions` look in it. */
  searched?: true;
  about: string;
}

/** Every field, in the order in which an entry's JSON has them. */
// prettier-ignore
export const FIELDS = {
  sequence:       { kind: 'number',                      alias: 'recid',        about: 'Place in the log: from 1, rising, never reused' },
  timestamp:      { kind: 'time',                        alias: 'time',         about: 'When it happened' },
  receivedAt:     { kind: 'time',                                               about: 'When errlogd stored it' },
  label:          { kind: 'text',     group: 'template', searched: true,        about: 'Name of the error, such as DISK_ERR4' },
  identifier:     { kind: 'text',     group: 'template', alias: 'crcid',        about: 'Error identifier: eight upper-case hex digits' },
  class:          { kind: 'text',     group: 'template', values: CLASSES,       about: 'Hardware, software, operator or undetermined' },
  type:           { kind: 'text',     group: 'template', values: TYPES,         about: 'Error type; P comes from a summary row and is PERM, PERF or PEND' },
  severity:       { kind: 'severity', group: 'template',                        about: 'Syslog severity' },
  facility:       { kind: 'text',     group: 'template',                        about: 'Syslog facility, or any short lower-case name' },
  node:           { kind: 'text',     group: 'host',     alias: 'nodeid',       about: 'Host name' },
  machineId:      { kind: 'text',     group: 'host',     alias: 'machineid',    about: 'Machine Id' },
  wpar:           { kind: 'text',     group: 'host',     alias: 'wparid',       about: 'Workload partition' },
  resource:       { kind: 'text',     group: 'device',   searched: true,        about: 'Device or program that reported it' },
  resourceClass:  { kind: 'text',     group: 'device',   alias: 'rclass',       about: 'Resource Class' },
  resourceType:   { kind: 'text',     group: 'device',   alias: 'rtype',        about: 'Resource Type' },
  location:       { kind: 'text',     group: 'device',   alias: 'in',           about: 'Location code' },
  connection:     { kind: 'text',     group: 'device',   alias: 'connwhere',    about: 'Where the device is connected' },
  vpd:            { kind: 'text',     group: 'device',   alias: 'vpd_ibm',      about: 'Vital product data' },
  vpdUser:        { kind: 'text',     group: 'device',   alias: 'vpd_user',     about: 'User-entered vital product data' },
  sourceSequence: { kind: 'number',   group: 'body',                            about: 'Sequence Number in the log of the host' },
  description:    { kind: 'text',     group: 'body',     searched: true,        about: 'Description, or the message' },
  detail:         { kind: 'text',     group: 'body',     alias: 'detail_data',  about: 'Detail Data, lines kept', searched: true },
  symptom:        { kind: 'text',     group: 'body',     alias: 'symptom_data', about: 'Symptom Data, lines kept', searched: true },
  diagnosis:      { kind: 'text',     group: 'body',     searched: true,        about: 'Diagnostic Analysis, lines kept' },
  data:           { kind: 'opaque',   group: 'body',                            about: 'Binary payload, in base64' },
  duplicates:     { kind: 'boolean',  group: 'body',     alias: 'flag_errdup',  about: 'Repeats that the host merged: count, first, last. Filters as true or false' },
  err64:          { kind: 'boolean',  group: 'body',     alias: 'flag_err64',   about: 'Logged by 64-bit code' },
  errdiag:        { kind: 'boolean',  group: 'body',                            about: 'Has a diagnostic analysis' },
  eventId:        { kind: 'number',   group: 'body',                            about: 'POSIX event id' },
  uid:            { kind: 'number',   group: 'body',                            about: 'User id' },
  gid:            { kind: 'number',   group: 'body',                            about: 'Group id' },
  pid:            { kind: 'number',   group: 'body',                            about: 'Process id' },
  pgrp:           { kind: 'number',   group: 'body',                            about: 'Process group' },
  attributes:     { kind: 'opaque',   group: 'body',                            about: 'Other values, as text by name. Filter on attributes.NAME' },
  causes:         { kind: 'opaque',   group: 'template',                        about: 'Causes by kind, each with its recommended actions' },
  acknowledged:   { kind: 'boolean',                                            about: 'Someone has dealt with it' },
  note:           { kind: 'text',                                               about: 'What they wrote about it' },
  acknowledgedBy: { kind: 'text',                        assigned: true,        about: 'The name of the token or the user that acknowledged it' },
  acknowledgedAt: { kind: 'opaque',                      assigned: true,        about: 'When it was acknowledged' },
  replaces:       { kind: 'number',   group: 'body',     assigned: true,        about: 'The poorer version of the same event whose place it took' },
  replacedBy:     { kind: 'opaque',                      assigned: true,        about: 'The fuller version that took its place. Only a lookup by number shows such an entry' },
  decoded:        { kind: 'opaque',                      assigned: true,        about: 'What its Detail Data means. Filter on decoded.KEY' },
} as const satisfies Record<keyof Entry, FieldSpec>;

export type FieldsOfKind<Wanted extends Kind> = {
  [Name in keyof Entry]-?: (typeof FIELDS)[Name]['kind'] extends Wanted ? Name : never;
}[keyof Entry];

export type PlainField = FieldsOfKind<Exclude<Kind, 'opaque'>>;

export type DecodedField = `decoded.${keyof Decoded}`;

/** A field that a filter can name. */
export type FieldName = PlainField | DecodedField | `attributes.${string}` | `tag.${string}`;

const ATTRIBUTE_PREFIX = 'attributes.';
const ATTRIBUTE: FieldSpec = { kind: 'text', group: 'body', about: FIELDS.attributes.about };

/** The keys of `decoded` that differ between entries. The rest form the group `finding`, which many entries share. */
const OWN_KEYS = ['summary', 'lba'];

const DECODED_SPECS = Object.entries(DECODED_KEYS).map(([key, about]): [string, FieldSpec] => [
  `decoded.${key}`,
  {
    ...{ kind: 'text', group: OWN_KEYS.includes(key) ? 'body' : 'finding', about: about.slice(0, -1) },
    searched: true,
    ...(key === 'suspect' && { values: ['device', 'path', 'reservation'] }),
  },
]);
const SPECS: Record<keyof Entry | DecodedField, FieldSpec> = {
  ...FIELDS,
  ...(Object.fromEntries(DECODED_SPECS) as Record<DecodedField, FieldSpec>),
};

export const ENTRY_FIELDS = Object.keys(FIELDS) as (keyof Entry)[];
export const DECODED_FIELDS = DECODED_SPECS.map(([name]) => name as DecodedField);
export const FILTER_FIELDS = [
  ...(ENTRY_FIELDS.filter((name) => SPECS[name].kind !== 'opaque') as PlainField[]),
  ...DECODED_FIELDS,
];
export const SEARCHED_FIELDS = FILTER_FIELDS.filter((name) => SPECS[name].searched);
/** The start of that list, up to the keys of `decoded`. */
export const SEARCHED_PLAIN_FIELDS = SEARCHED_FIELDS.filter((name) => decodedKeyOf(name) === undefined);

/** The fields of a group that a sender gives. */
export function fieldsOf(group: Group): (keyof Entry)[] {
  return ENTRY_FIELDS.filter((name) => SPECS[name].group === group && !SPECS[name].assigned);
}

/** The NAME of `attributes.NAME`. */
export function attributeOf(field: string): string | undefined {
  return field.startsWith(ATTRIBUTE_PREFIX) ? field.slice(ATTRIBUTE_PREFIX.length) : undefined;
}

export const TAG_NAME = /^(?!__proto__$)[\w.-]{1,64}$/;
const TAG: FieldSpec = { kind: 'text', about: "A tag of the entry's host" };

/** The NAME of `tag.NAME`. */
export function tagOf(field: string): string | undefined {
  return field.startsWith('tag.') ? field.slice('tag.'.length) : undefined;
}

/** The KEY of `decoded.KEY`. */
export function decodedKeyOf(field: string): keyof Decoded | undefined {
  return field.startsWith('decoded.') ? (field.slice('decoded.'.length) as keyof Decoded) : undefined;
}

export function specOf(field: FieldName | keyof Entry): FieldSpec {
  if (attributeOf(field) !== undefined) return ATTRIBUTE;
  return tagOf(field) === undefined ? SPECS[field as keyof Entry] : TAG;
}

const BY_LOWER_CASE = new Map(
  FILTER_FIELDS.flatMap((field) =>
    [field, SPECS[field].alias ?? field].map((name): [string, FieldName] => [name.toLowerCase(), field]),
  ),
);

/** Finds a field by its name or its AIX or POSIX name, in any case. */
export function findField(name: string): FieldName | undefined {
  if (TAG_NAME.test(tagOf(name) ?? '')) return name as FieldName;
  return attributeOf(name) ? (name.toWellFormed() as FieldName) : BY_LOWER_CASE.get(name.toLowerCase());
}

export function requireField(name: string): FieldName {
  const field = findField(name);
  if (field) return field;
  if (Object.hasOwn(FIELDS, name) || name === ATTRIBUTE_PREFIX) {
    const example = name.startsWith('attributes') ? 'attributes.requestId' : 'decoded.senseKey';
    const cure = example.startsWith(name) ? ` Name one, as in ${example}.` : '';
    throw invalid(`${excerpt(name)} cannot be filtered on.${cure}`);
  }
  throw invalid(`Unknown field ${excerpt(name)}.${didYouMean(name, FILTER_FIELDS)}`);
}
