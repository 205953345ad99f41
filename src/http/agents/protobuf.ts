import protobuf from 'protobufjs/minimal.js';
import { LogError, messageOf, tooLarge, unreadable } from '../../entry/status.js';

/** Bounds memory, since an empty message is two bytes long but decodes to an object. Real bodies have fewer. */
const MOST_MESSAGES = 4_000_000;
const MOST_DEPTH = 100;

/** A 64-bit integer is a number where one can hold it, and otherwise its digits. */
function exactly(value: protobuf.Long): number | string {
  const { low, high } = value;
  if (Math.abs(high) < 2 ** 20) return high * 2 ** 32 + (low >>> 0);
  const bits = (BigInt(high) << 32n) | BigInt(low >>> 0);
  return String(value.unsigned ? BigInt.asUintN(64, bits) : bits);
}

const LENGTH_DELIMITED = 2;

/** Each with its wire type. */
const SCALARS = {
  int: [0, (reader) => exactly(reader.int64())],
  bool: [0, (reader) => reader.bool()],
  fixed64: [1, (reader) => exactly(reader.fixed64())],
  double: [1, (reader) => reader.double()],
  string: [LENGTH_DELIMITED, (reader) => reader.string()],
  bytes: [LENGTH_DELIMITED, (reader) => reader.bytes()],
  fixed32: [5, (reader) => reader.fixed32()],
} satisfies Record<string, [number, (reader: protobuf.Reader) => unknown]>;

/** A message's fields by number. */
export interface Schema {
  [field: number]: [name: string, type: keyof typeof SCALARS | Schema, repeated?: 'repeated'];
}

/** Decodes to plain objects that have only the fields that were sent. Unlike generated code, it bounds what it builds. */
export function decode(body: Uint8Array, root: Schema): object {
  const reader = protobuf.Reader.create(Buffer.from(body.buffer, body.byteOffset, body.length));
  let messages = 0;

  function readMessage(schema: Schema, end: number, depth: number): object {
    if (++messages > MOST_MESSAGES)
      throw tooLarge(`The body holds more than ${MOST_MESSAGES} values. Send smaller batches.`);
    if (depth > MOST_DEPTH) throw new Error(`values are nested over ${MOST_DEPTH} deep`);
    const message: Record<string, unknown> = {};
    while (reader.pos < end) {
      const tag = reader.uint32();
      const field = schema[tag >>> 3];
      if (!field) {
        if (tag < 8) throw new Error('a field has no number');
        reader.skipType(tag & 7);
        continue;
      }
      const [name, type, repeated] = field;
      const isScalar = typeof type === 'string';
      if ((tag & 7) !== (isScalar ? SCALARS[type][0] : LENGTH_DELIMITED))
        throw new Error(`${name} has the wrong type`);
      const value = isScalar
        ? SCALARS[type][1](reader)
        : readMessage(type, reader.uint32() + reader.pos, depth + 1);
      if (repeated) ((message[name] ??= []) as unknown[]).push(value);
      else message[name] = value;
    }
    if (reader.pos > end) throw new Error('a field runs past the end of its message');
    return message;
  }

  try {
    return readMessage(root, body.length, 0);
  } catch (error) {
    if (error instanceof LogError) throw error;
    throw unreadable(
      `The body is not the protobuf of a batch of logs (${messageOf(error)}). Send JSON as application/json.`,
    );
  }
}
