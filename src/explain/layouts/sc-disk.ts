import { DISK_COMMANDS } from '../scsi/commands.js';
import { scsiLayout, type ScsiRecord } from '../scsi/record.js';
import { TRANSPORT_STATUSES } from '../scsi/statuses.js';

/** Disks on Fibre Channel, SAS, iSCSI and virtual SCSI. */
export const SC_DISK_RECORD: ScsiRecord = {
  commandAt: 2,
  longestCommand: 16,
  statusAt: 24,
  commands: DISK_COMMANDS,
  adapterStatuses: TRANSPORT_STATUSES,
};

export const scDisk = scsiLayout(SC_DISK_RECORD);
