import { DISK_COMMANDS } from '../scsi/commands.js';
import { PARALLEL_OFFSETS, scsiLayout } from '../scsi/record.js';
import { BUS_STATUSES } from '../scsi/statuses.js';

/** Disks on parallel SCSI. */
export const disk = scsiLayout({
  ...PARALLEL_OFFSETS,
  commands: DISK_COMMANDS,
  adapterStatuses: BUS_STATUSES,
});
