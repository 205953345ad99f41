import { expect, test } from 'vitest';
import { GrowingBuffer, release } from '../../src/runtime/buffers.js';

test("release frees a large buffer, and leaves Node's shared pool alone", () => {
  const [large, small, neighbour] = [Buffer.alloc(100_000), Buffer.from('small'), Buffer.from('neighbour')];
  release(large.subarray(10));
  release(small);
  expect([large.length, small.toString(), neighbour.toString()]).toEqual([0, 'small', 'neighbour']);
});

test.each([0, 100, 3_000_000])('pieces are gathered whole when %i bytes were expected', (expected) => {
  const pieces = [0, 7, 300_000, 1, 900_000].map((size, index) => Buffer.alloc(size, index));
  const buffer = new GrowingBuffer(expected);
  for (const piece of pieces) buffer.add(piece);
  const { bytes } = buffer;
  expect(bytes.equals(Buffer.concat(pieces))).toBe(true);
  release(bytes);
  expect(bytes.length).toBe(0);
});
