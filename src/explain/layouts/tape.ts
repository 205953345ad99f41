import { unknownCode } from '../hex.js';
import { TAPE_COMMANDS } from '../scsi/commands.js';
import { PARALLEL_OFFSETS, scsiLayout } from '../scsi/record.js';
import { BUS_STATUSES, TRANSPORT_STATUSES, type Status } from '../scsi/statuses.js';

/** The two numberings give these codes different meanings, but both are faults of the path. */
const AMBIGUOUS = [0x04, 0x08].map((code): [number, Status] => {
  const name = unknownCode(code);
  return [code, { name, outcome: `failed: adapter status ${name}`, suspect: 'path' }];
});

/** Tape drives and libraries. The record does not say which kind of adapter numbered its status. */
export const tape = scsiLayout({
  ...PARALLEL_OFFSETS,
  commands: TAPE_COMMANDS,
  adapterStatuses: new Map([...BUS_STATUSES, ...TRANSPORT_STATUSES, ...AMBIGUOUS]),
});
