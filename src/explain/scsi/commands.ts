import { unknownCode, type HexDump } from '../hex.js';
import type { DecodedValue } from '../layout.js';

export interface CommandSet {
  /** By operation code. One that stands for several commands is followed by its service action: 0x9e10. */
  names: ReadonlyMap<number, string>;
  /** The commands that hold a block address. */
  addressed: ReadonlySet<number>;
}

type Names = Record<number, string>;

const COMMON: Names = {
  0x00: 'TEST UNIT READY',
  0x03: 'REQUEST SENSE',
  0x12: 'INQUIRY',
  0x15: 'MODE SELECT(6)',
  0x16: 'RESERVE(6)',
  0x17: 'RELEASE(6)',
  0x1a: 'MODE SENSE(6)',
  0x1c: 'RECEIVE DIAGNOSTIC RESULTS',
  0x1d: 'SEND DIAGNOSTIC',
  0x1e: 'PREVENT ALLOW MEDIUM REMOVAL',
  0x3b: 'WRITE BUFFER',
  0x3c: 'READ BUFFER(10)',
  0x4c: 'LOG SELECT',
  0x4d: 'LOG SENSE',
  0x55: 'MODE SELECT(10)',
  0x56: 'RESERVE(10)',
  0x57: 'RELEASE(10)',
  0x5a: 'MODE SENSE(10)',
  0x5e: 'PERSISTENT RESERVE IN',
  0x5f: 'PERSISTENT RESERVE OUT',
  0x8c: 'READ ATTRIBUTE',
  0x8d: 'WRITE ATTRIBUTE',
  0xa0: 'REPORT LUNS',
  0xa2: 'SECURITY PROTOCOL IN',
  0xb5: 'SECURITY PROTOCOL OUT',
  0xa305: 'REPORT IDENTIFYING INFORMATION',
  0xa30a: 'REPORT TARGET PORT GROUPS',
  0xa30c: 'REPORT SUPPORTED OPERATION CODES',
  0xa30d: 'REPORT SUPPORTED TASK MANAGEMENT FUNCTIONS',
  0xa30f: 'REPORT TIMESTAMP',
  0xa406: 'SET IDENTIFYING INFORMATION',
  0xa40a: 'SET TARGET PORT GROUPS',
  0xa40f: 'SET TIMESTAMP',
};

const DISK_ADDRESSED: Names = {
  0x08: 'READ(6)',
  0x0a: 'WRITE(6)',
  0x0b: 'SEEK(6)',
  0x28: 'READ(10)',
  0x2a: 'WRITE(10)',
  0x2b: 'SEEK(10)',
  0x2e: 'WRITE AND VERIFY(10)',
  0x2f: 'VERIFY(10)',
  0x34: 'PRE-FETCH(10)',
  0x3e: 'READ LONG(10)',
  0x3f: 'WRITE LONG(10)',
  0x41: 'WRITE SAME(10)',
  0x88: 'READ(16)',
  0x89: 'COMPARE AND WRITE',
  0x8a: 'WRITE(16)',
  0x8e: 'WRITE AND VERIFY(16)',
  0x8f: 'VERIFY(16)',
  0x90: 'PRE-FETCH(16)',
  0x93: 'WRITE SAME(16)',
  0xa8: 'READ(12)',
  0xaa: 'WRITE(12)',
  0xae: 'WRITE AND VERIFY(12)',
  0xaf: 'VERIFY(12)',
  0x9e11: 'READ LONG(16)',
  0x9e12: 'GET LBA STATUS(16)',
  0x9f11: 'WRITE LONG(16)',
};

const DISK: Names = {
  0x01: 'REZERO UNIT',
  0x04: 'FORMAT UNIT',
  0x07: 'REASSIGN BLOCKS',
  0x1b: 'START STOP UNIT',
  0x25: 'READ CAPACITY(10)',
  0x35: 'SYNCHRONIZE CACHE(10)',
  0x37: 'READ DEFECT DATA(10)',
  0x42: 'UNMAP',
  0x48: 'SANITIZE',
  0x91: 'SYNCHRONIZE CACHE(16)',
  0xb7: 'READ DEFECT DATA(12)',
  0x9e10: 'READ CAPACITY(16)',
};

/**
 * A library's robot logs under the same labels as its drives, so its commands are here too. Those of 16 bytes
 * are not, since a tape's record has no room for them.
 */
const TAPE: Names = {
  0x01: 'REWIND',
  0x04: 'FORMAT MEDIUM',
  0x05: 'READ BLOCK LIMITS',
  0x07: 'INITIALIZE ELEMENT STATUS',
  0x08: 'READ(6)',
  0x0a: 'WRITE(6)',
  0x0b: 'SET CAPACITY',
  0x0f: 'READ REVERSE(6)',
  0x10: 'WRITE FILEMARKS(6)',
  0x11: 'SPACE(6)',
  0x13: 'VERIFY(6)',
  0x14: 'RECOVER BUFFERED DATA',
  0x19: 'ERASE(6)',
  0x1b: 'LOAD UNLOAD',
  0x2b: 'LOCATE(10)',
  0x34: 'READ POSITION',
  0x37: 'INITIALIZE ELEMENT STATUS WITH RANGE',
  0x44: 'REPORT DENSITY SUPPORT',
  0xa5: 'MOVE MEDIUM',
  0xa6: 'EXCHANGE MEDIUM',
  0xb8: 'READ ELEMENT STATUS',
};

function commandSet(plain: Names, addressed: Names = {}): CommandSet {
  const all = Object.entries({ ...COMMON, ...plain, ...addressed });
  return {
    names: new Map(all.map(([code, name]) => [Number(code), name])),
    addressed: new Set(Object.keys(addressed).map(Number)),
  };
}

export const DISK_COMMANDS = commandSet(DISK, DISK_ADDRESSED);
export const TAPE_COMMANDS = commandSet(TAPE);

/** The top three bits of an operation code fix the command's length, but for the reserved and vendors' groups. */
const LENGTH_BY_GROUP = [6, 10, 10, undefined, 16, 12, undefined, undefined];
const LENGTHS = [6, 10, 12, 16];

export interface Command {
  /** The subject of the summary. */
  phrase: string;
  values: DecodedValue[];
}

function blockAddress(dump: HexDump, at: number, length: number): DecodedValue {
  if (length === 6)
    return { key: 'lba', value: String(dump.number(at + 1, 3) & 0x1fffff), span: dump.span(at + 1, 3) };
  const first = dump.number(at + 2, 4);
  if (length < 16) return { key: 'lba', value: String(first), span: dump.span(at + 2, 4) };
  const address = (BigInt(first) << 32n) + BigInt(dump.number(at + 6, 4));
  return { key: 'lba', value: String(address), span: dump.span(at + 2, 8) };
}

/** The command of `length` bytes at `at`, unless its operation code cannot have that length. */
export function readCommand(dump: HexDump, at: number, length: number, set: CommandSet): Command | undefined {
  const opcode = dump.byte(at);
  if (!LENGTHS.includes(length) || (LENGTH_BY_GROUP[opcode >> 5] ?? length) !== length) return undefined;
  const code = set.names.has(opcode) ? opcode : (opcode << 8) | (dump.byte(at + 1) & 0x1f);
  const name = set.names.get(code);
  const value = name ?? unknownCode(opcode);
  const command: DecodedValue = {
    key: 'command',
    value,
    span: dump.span(at, name && code !== opcode ? 2 : 1),
  };
  if (!set.addressed.has(code)) return { phrase: name ?? `Command ${value}`, values: [command] };
  const address = blockAddress(dump, at, length);
  return { phrase: `${value} at block ${address.value}`, values: [command, address] };
}
