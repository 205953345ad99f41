import type { Decoded } from '../../entry/decoded.js';

export interface Status {
  name: string;
  /** How the command ended. It follows the command's name in the summary. */
  outcome: string;
  suspect?: Decoded['suspect'];
}

export type Statuses = ReadonlyMap<number, Status>;

export const CHECK_CONDITION = 0x02;

function status(name: string, outcome: string, suspect?: Decoded['suspect']): Status {
  return { name, outcome, suspect };
}

export const SCSI_STATUSES: Statuses = new Map([
  [0x00, status('GOOD', 'completed with good status')],
  [CHECK_CONDITION, status('CHECK CONDITION', 'ended in a check condition, with no sense data')],
  [0x04, status('CONDITION MET', 'completed with its condition met')],
  [0x08, status('BUSY', 'was turned away: the device was busy')],
  [
    0x18,
    status(
      'RESERVATION CONFLICT',
      'failed: reservation conflict, another host holds the device',
      'reservation',
    ),
  ],
  [0x28, status('TASK SET FULL', "was turned away: task set full, the device's queue had no room")],
  [0x30, status('ACA ACTIVE', 'was turned away: ACA active, an earlier error was not yet cleared')],
  [0x40, status('TASK ABORTED', 'did not finish: task aborted by the device')],
]);

const HOST_BUS_ERROR = status('HOST BUS ERROR', 'failed: host bus error', 'path');
const TRANSPORT_FAULT = status('TRANSPORT FAULT', 'failed: transport fault', 'path');
const TIMEOUT = status('COMMAND TIMEOUT', 'failed: command timeout', 'path');
const NO_RESPONSE = status('NO DEVICE RESPONSE', 'failed: no device response', 'path');
const HARDWARE = status('ADAPTER HARDWARE FAILURE', 'failed: adapter hardware failure', 'path');
const SOFTWARE = status('ADAPTER SOFTWARE FAILURE', 'failed: adapter software failure', 'path');
const FUSE = status('FUSE OR TERMINAL POWER', 'failed: blown fuse or bad bus termination', 'path');

/** How the adapter drivers for Fibre Channel, SAS, iSCSI and virtual SCSI number their statuses. */
export const TRANSPORT_STATUSES: Statuses = new Map([
  [0x01, HOST_BUS_ERROR],
  [0x02, TRANSPORT_FAULT],
  [0x03, TIMEOUT],
  [0x04, NO_RESPONSE],
  [0x05, HARDWARE],
  [0x06, SOFTWARE],
  [0x07, status('WORLD WIDE NAME CHANGE', "failed: the device's world wide name changed", 'path')],
  [0x08, FUSE],
  [0x09, status('TRANSPORT RESET', 'failed: transport reset', 'path')],
  [0x0a, status('TRANSPORT BUSY', 'was turned away: transport busy', 'path')],
  [0x0b, status('TRANSPORT DEAD', 'failed: transport dead', 'path')],
  [0x0c, status('VERIFY DEVICE', 'did not finish: the adapter asked for the device to be verified')],
  [0x0d, status('TRANSPORT MIGRATED', 'did not finish: transport migrated')],
  [0x0e, status('ERROR NO RETRY', 'failed: an adapter error that is not to be retried')],
  [0x0f, status('ERROR DELAY LOG', 'failed: an adapter error that is logged once retries run out')],
]);

/** The drivers for parallel SCSI give each status a bit. */
export const BUS_STATUSES: Statuses = new Map([
  [0x01, HOST_BUS_ERROR],
  [0x02, status('SCSI BUS FAULT', 'failed: SCSI bus fault', 'path')],
  [0x04, TIMEOUT],
  [0x08, NO_RESPONSE],
  [0x10, HARDWARE],
  [0x20, SOFTWARE],
  [0x40, FUSE],
  [0x80, status('SCSI BUS RESET', 'failed: SCSI bus reset', 'path')],
]);
