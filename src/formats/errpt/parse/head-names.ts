/** The lines of an entry's head, in errpt's order. */
export const HEAD_NAMES = {
  label: 'LABEL',
  identifier: 'IDENTIFIER',
  timestamp: 'Date/Time',
  sourceSequence: 'Sequence Number',
  machineId: 'Machine Id',
  node: 'Node Id',
  class: 'Class',
  type: 'Type',
  wpar: 'WPAR',
  resource: 'Resource Name',
  resourceClass: 'Resource Class',
  resourceType: 'Resource Type',
  location: 'Location',
  vpd: 'VPD',
} as const;

/** Another name of the head, or the first heading, inside a value: the lines were joined. */
export const JOINED_IN_VALUE = new RegExp(
  String.raw`(?:^|\s)(?:(?:${Object.values(HEAD_NAMES).join('|')}):|Description(?:\s|$))`,
);
