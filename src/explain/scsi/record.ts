import { endOfName, fieldName } from '../fields.js';
import { HexDump, unknownCode } from '../hex.js';
import type { DecodedValue, Layout } from '../layout.js';
import { readCommand, type Command, type CommandSet } from './commands.js';
import { readSense, SENSE_BYTES, type Outcome } from './sense.js';
import { CHECK_CONDITION, SCSI_STATUSES, type Statuses } from './statuses.js';

/** Where a driver's SENSE DATA has its parts. Byte 0 is always the length of the command. */
export interface ScsiRecord {
  commandAt: number;
  longestCommand: number;
  /** Four bytes: which status is valid, the SCSI status, the adapter status and a spare. The sense follows. */
  statusAt: number;
  commands: CommandSet;
  adapterStatuses: Statuses;
}

/** The offsets for parallel SCSI. Tapes use them on every transport. */
export const PARALLEL_OFFSETS = { commandAt: 4, longestCommand: 12, statusAt: 16 };

const NAME = fieldName('SENSE DATA');
const STATUS_BYTES = 4;
const VALID = { nothing: 0, scsiStatus: 1, adapterStatus: 2, driverStatus: 3 };

const NO_COMMAND: Command = { phrase: 'A request', values: [] };
const NO_STATUS: Outcome = { phrase: 'was logged with no status from the device or the adapter', values: [] };

function readStatus(
  dump: HexDump,
  at: number,
  key: 'scsiStatus' | 'adapterStatus',
  table: Statuses,
): Outcome {
  const status = table.get(dump.byte(at));
  const value = status?.name ?? unknownCode(dump.byte(at));
  return {
    phrase: status?.outcome ?? `ended with ${key === 'scsiStatus' ? 'SCSI' : 'adapter'} status ${value}`,
    values: [{ key, value, span: dump.span(at) }],
    suspect: status?.suspect,
  };
}

function readOutcome(dump: HexDump, { statusAt, adapterStatuses }: ScsiRecord): Outcome | undefined {
  const valid = dump.byte(statusAt);
  if (valid === VALID.nothing || valid === VALID.driverStatus) return NO_STATUS;
  if (valid === VALID.adapterStatus) return readStatus(dump, statusAt + 2, 'adapterStatus', adapterStatuses);
  if (valid !== VALID.scsiStatus) return undefined;

  const status = readStatus(dump, statusAt + 1, 'scsiStatus', SCSI_STATUSES);
  if (dump.byte(statusAt + 1) !== CHECK_CONDITION) return status;
  const senseAt = statusAt + STATUS_BYTES;
  // A driver that could not fetch the sense leaves those bytes zero.
  if (dump.length === senseAt + SENSE_BYTES && dump.number(senseAt, SENSE_BYTES) === 0) return status;
  const sense = readSense(dump, senseAt);
  return sense && { ...sense, values: [...status.values, ...sense.values] };
}

export interface DecodedRecord {
  /** The command, such as "READ(10) at block 8", if one was logged. */
  command: string | undefined;
  /** How it ended, if a status was logged. */
  outcome: string | undefined;
  values: DecodedValue[];
}

/** Reads SENSE DATA that holds a command, its statuses and the device's sense data. */
export function readRecord(detail: string, record: ScsiRecord): DecodedRecord | undefined {
  const senseAt = record.statusAt + STATUS_BYTES;
  const start = endOfName(detail, NAME);
  if (start === undefined) return undefined;
  const dump = new HexDump(detail, start, senseAt + SENSE_BYTES);
  const length = dump.byte(0);
  if (dump.length < senseAt || length > record.longestCommand) return undefined;

  const command = length === 0 ? NO_COMMAND : readCommand(dump, record.commandAt, length, record.commands);
  const outcome = readOutcome(dump, record);
  if (!command || !outcome) return undefined;
  const values = [...command.values, ...outcome.values];
  if (outcome.suspect) values.push({ key: 'suspect', value: outcome.suspect });
  if (values.length === 0) return undefined;
  return {
    command: command === NO_COMMAND ? undefined : command.phrase,
    outcome: outcome === NO_STATUS ? undefined : outcome.phrase,
    values,
  };
}

export function scsiLayout(record: ScsiRecord): Layout {
  return (detail) => {
    const read = readRecord(detail, record);
    if (!read) return undefined;
    const { command = NO_COMMAND.phrase, outcome = NO_STATUS.phrase, values } = read;
    return { summary: `${command} ${outcome}`, values };
  };
}
