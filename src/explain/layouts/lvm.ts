import { nameError } from '../aix-numbers.js';
import { decimalField, endOfName, fieldName, isCode } from '../fields.js';
import { HexDump } from '../hex.js';
import type { DecodedValue, Layout, Span } from '../layout.js';

const ERROR = fieldName('ERROR CODE AS DEFINED IN sys/errno.h');
const BLOCK = fieldName('BLOCK NUMBER');
const PHYSICAL_VOLUME = fieldName('PHYSICAL VOLUME DEVICE MAJOR/MINOR');
const LOGICAL_VOLUME = fieldName('LOGICAL VOLUME DEVICE MAJOR/MINOR');
/** Whose number this is depends on the label. */
const DEVICE = fieldName('MAJOR/MINOR DEVICE NUMBER');

const DEVICE_BYTES = 8;
/** The first two bytes of a 64-bit device number. */
const DEVICE_MARK = 0x8000;

interface Device {
  major: number;
  minor: number;
  span: Span;
}

/** Only the 64-bit form is read. The 32-bit one cannot be told from a 64-bit one that is cut short. */
function readDevice(detail: string, name: RegExp): Device | undefined {
  const from = endOfName(detail, name);
  if (from === undefined) return undefined;
  const dump = new HexDump(detail, from, DEVICE_BYTES + 1);
  if (dump.length !== DEVICE_BYTES || dump.number(0, 2) !== DEVICE_MARK) return undefined;
  return { major: dump.number(2, 2), minor: dump.number(4, 4), span: dump.span(0, DEVICE_BYTES) };
}

function diskOf(device: Device | undefined): DecodedValue | undefined {
  return device && { key: 'disk', value: `${device.major},${device.minor}`, span: device.span };
}

/** A volume group and all its logical volumes have one major number. */
function volumeGroupOf(device: Device | undefined): DecodedValue | undefined {
  return device && { key: 'volumeGroup', value: String(device.major), span: device.span };
}

/** The volume group and the disk, and the words that name them at the end of a summary. */
function readVolumes(detail: string): { phrase: string; values: DecodedValue[] } {
  const group = volumeGroupOf(readDevice(detail, LOGICAL_VOLUME));
  const disk = diskOf(readDevice(detail, PHYSICAL_VOLUME));
  return {
    phrase: (disk ? ` on disk ${disk.value}` : '') + (group ? ` in volume group ${group.value}` : ''),
    values: [group, disk].filter((value) => value !== undefined),
  };
}

/** These fields' names say what they hold, so they are read in any entry of the volume manager. */
export const lvm: Layout = (detail) => {
  const number = decimalField(detail, ERROR);
  if (!number || !isCode(Number(number.text))) return undefined;
  const error = nameError(Number(number.text));
  const block = decimalField(detail, BLOCK);
  const volumes = readVolumes(detail);
  const values: DecodedValue[] = error.name === 'EMEDIA' ? [{ key: 'suspect', value: 'device' }] : [];
  values.push({ key: 'errno', value: error.name, span: number.span }, ...volumes.values);
  return {
    summary: `The volume manager met ${error.phrase}${block ? ` at block ${block.text}` : ''}${volumes.phrase}`,
    values,
  };
};

export const stalePartition: Layout = (detail) => {
  const { phrase, values } = readVolumes(detail);
  return values.length > 0 ? { summary: `A mirror copy went stale${phrase}`, values } : lvm(detail);
};

function diskLayout(event: string): Layout {
  return (detail) => {
    const disk = diskOf(readDevice(detail, DEVICE));
    return disk ? { summary: `Disk ${disk.value} ${event}`, values: [disk] } : lvm(detail);
  };
}

export const missingDisk = diskLayout('was declared missing');
export const statusNotWritten = diskLayout("failed a write of its volume group's status");

/** The minor number of a volume group is 0. */
export const quorumLost: Layout = (detail) => {
  const device = readDevice(detail, DEVICE);
  const group = device?.minor === 0 ? volumeGroupOf(device) : undefined;
  if (!group) return lvm(detail);
  return { summary: `Volume group ${group.value} lost its quorum and was closed`, values: [group] };
};
