import { hash } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EARLIEST_TIME, LATEST_TIME } from '../../../src/entry/rfc3339.js';
import { foldCase } from '../../../src/match/text.js';
import { mayHoldTerm, termOf, textTest } from '../../../src/store/blocks/bloom.js';
import { Summary } from '../../../src/store/blocks/summary.js';
import { packChunk, packChunks, Chunk } from '../../../src/store/chunks/chunk.js';
import { range } from '../../support/api.js';

const word = fc.oneof(fc.constant('0000'), fc.stringMatching(/^[0-9A-F]{4}$/));
const dump = fc.array(word, { minLength: 1, maxLength: 40, size: 'max' }).map((words) => words.join(' '));
/** Dumps that start, end and break off in every way. */
const text = fc
  .array(
    fc.oneof(
      dump,
      dump,
      fc.constantFrom(' ', '\n', '  ', 'A', 'a', '0', '_', 'é', '😀', '\x04', 'SENSE DATA'),
      fc.string(),
    ),
  )
  .map((pieces) => pieces.join(''));
const json = text.map((value) => `,"detail":${JSON.stringify(value)}`);
const time = fc.integer({ min: EARLIEST_TIME, max: LATEST_TIME });
const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined });

const row = fc.record({
  ...{
    timestamp: time,
    receivedAt: time,
    template: fc.nat(),
    host: fc.nat(),
    device: fc.nat(),
    finding: fc.nat(),
  },
  ...{
    body: fc.oneof(json, fc.constant('')),
    decoded: optional(json),
    note: optional(json),
    signature: optional(json),
  },
  acknowledged: optional(fc.boolean()),
});

const plainRows = (count, body) =>
  range(1, count).map((sequence) => ({
    ...{
      sequence,
      timestamp: 0,
      receivedAt: 0,
      template: 1,
      host: 1,
      device: 1,
      finding: 0,
      body: body(sequence),
    },
  }));

test('rows come back from their runs as they went in', () => {
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.integer({ min: 1, max: 9 }), row), { maxLength: 40, size: 'max' }),
      (steps) => {
        let sequence = 2 ** 40;
        const rows = steps.map(([step, fields]) => ({ ...fields, sequence: (sequence += step) }));
        expect(packChunks(rows).flatMap((stored) => Chunk.unpack(stored).rows())).toEqual(rows);
      },
    ),
    { numRuns: 150 },
  );
});

test('a chunk ends with its slot, or once it is large', () => {
  const ends = (rows) => packChunks(rows).map(({ last }) => last);
  expect(ends(plainRows(130, () => ''))).toEqual([63, 127, 130]);
  expect(ends(plainRows(5, () => 'é'.repeat(100_000)))).toEqual([2, 4, 5]);
});

test('a change to any byte of a chunk, or a cut anywhere, is noticed', () => {
  const stored = packChunk(
    plainRows(40, (sequence) => `,"detail":"entry ${sequence}\\n0A00 0000 ${1000 + sequence} 0000"`),
  );
  const unnoticed = range(0, stored.bytes.length - 1).filter((at) => {
    const bytes = Buffer.from(stored.bytes);
    bytes[at] ^= 1 << (at % 8);
    return (
      Chunk.unpack({ ...stored, bytes }) ?? Chunk.unpack({ ...stored, bytes: stored.bytes.subarray(0, at) })
    );
  });
  expect(unnoticed).toEqual([]);
  expect(Chunk.unpack({ ...stored, last: 41 })).toBeUndefined();
  expect(Chunk.unpack(stored).count).toBe(40);
});

function summaryOf(body) {
  const summary = new Summary();
  const row = { sequence: 1, timestamp: 0, receivedAt: 0, template: 1, host: 1, device: 1, finding: 0, body };
  packChunk([row], (chunk) => summary.add(chunk));
  return summary;
}

function sketchOf(value) {
  const summary = summaryOf(`,"detail":${JSON.stringify(value)}`);
  return (wanted) => textTest(wanted)((name) => summary[name]);
}

test('a summary holds each value, whatever JSON and the dumps make of it', () => {
  fc.assert(
    fc.property(text, text, fc.maxSafeInteger(), (name, value, pid) => {
      const fields = { description: value, data: 'AAEC', duplicates: { count: 1 }, err64: false, pid };
      const attributes = { first: '', [name]: value };
      const json = JSON.stringify({ ...fields, attributes, uid: 0 });
      const { terms, bounds } = summaryOf(`,${json.slice(1, -1)}`);
      const held = [['duplicates'], ['pid', String(pid)], ['uid', '0']];
      if (value) held.push(['description'], ['description', value], [`attributes.${name}`, value]);
      const lacked = [['err64'], ['data'], ['attributes.first'], ['pid', String(pid + 1)], ['detail']];
      const holds = ([field, wanted]) => mayHoldTerm(terms, termOf(field, wanted));
      expect([held.every(holds), lacked.some(holds), bounds.pid]).toEqual([true, false, [pid, pid]]);
    }),
    { numRuns: 500 },
  );
});

test('a sketch leaves dumps out, yet allows every piece of the text', () => {
  fc.assert(
    fc.property(text, fc.nat(), fc.nat(30), (value, start, length) => {
      const piece = [...value]
        .slice(start % (value.length + 1))
        .slice(0, length)
        .join('');
      expect([piece, foldCase(piece)].map(sketchOf(value))).toEqual([true, true]);
    }),
    { numRuns: 500 },
  );
  const allows = sketchOf('SENSE DATA\nC0FF 0FFE FFEE EE42');
  expect(['c0ff 0ffe', 'data\nc0', 'c0ffee42', 'dump c0ff'].map(allows)).toEqual([true, true, false, false]);
  expect(sketchOf('no dump here')('c0ff')).toBe(false);
});

// These bytes and hashes stand for users' data. A change to them needs a new format version.
test('format 2 keeps its runs and its hashes', () => {
  const bytes = Buffer.from(
    'WgAAANM23LoAAAAAAowBBIDAqMqaOgGAwKjKmjoAAQECAqwCrAIAAQACKCgREQgIAAAABgAALCJkZXRhaWwiOiLDiVxuBSIsImRldGFpbCI6IsOJXG4FIiJzZWVuIrMVyp8AAAAAAA0KACgAAP8ADQoAKAAA/wAA',
    'base64',
  );
  const shared = {
    receivedAt: 1e12,
    template: 1,
    host: 2,
    device: 300,
    body: ',"detail":"É\\n0A00 0000 2800 00FF 0000"',
  };
  expect(Chunk.unpack({ first: 70, last: 72, count: 2, size: 0, bytes }).rows()).toEqual([
    { ...shared, sequence: 70, timestamp: 1e12, finding: 0 },
    { ...shared, sequence: 72, timestamp: 1e12 - 1, finding: 1, acknowledged: true, note: '"seen"' },
  ]);
  const summary = summaryOf(`${shared.body},"pid":7,"attributes":{"a":"${'long '.repeat(30)}"}`);
  expect(hash('md5', Buffer.concat([summary.terms, summary.trigrams]))).toBe(
    '90742bf3c9ed5236f1e82012bece4dae',
  );
});
