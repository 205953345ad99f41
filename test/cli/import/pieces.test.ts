import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { follow } from '../../../src/cli/import/follow.js';
import { FileSpool } from '../../../src/cli/import/file-spool.js';
import { Sender } from '../../../src/cli/import/sender.js';
import { stage } from '../../../src/cli/import/stage.js';
import { createClient } from '../../../src/client/index.js';
import { rethrow } from '../../../src/formats/format.js';
import { readEntries } from '../../../src/formats/read.js';
import { Reader } from '../../../src/formats/reader.js';
import { Framer } from '../../../src/formats/syslog/framer.js';
import { readMessage } from '../../../src/formats/syslog/message.js';
import { decodeMessage } from '../../../src/formats/text/decode.js';
import { UTC } from '../../../src/formats/time/zone.js';
import { startService } from '../../support/service.js';
import { detail, HEADER, row, shortDetail } from '../listings.js';

const now = Date.now();
const small = (max) => fc.integer({ min: 0, max });
const many = (item, maxLength) => fc.array(item, { maxLength, size: 'max' });
const joined = (item, maxLength) => many(item, maxLength).map((items) => items.join(''));
const words = fc.constantFrom('DISK OPERATION ERROR', 'défaut de disque', 'two "quotes" {and} [brackets],');

// Few distinct rows, so that identical ones fall on both sides of every cut.
const rows = joined(
  fc.tuple(small(2), words).map(([minute, text]) => row(minute, text)),
  40,
);
const details = joined(
  fc.tuple(small(30), words).map(([number, text]) => detail(number, { text })),
  20,
);
const listing = fc.oneof(
  rows,
  rows.map((text) => HEADER + text),
  details,
  joined(small(2).map(shortDetail), 20),
  fc.constantFrom(`${row(1, 'X'.repeat(39))}Y\n`, '--More--\n'),
);
const prompt = fc.constantFrom('', '', 'root@aixlab01:/ # errpt\n', 'root@aixlab02:/ # errpt -a\n');
const dsh = fc.tuple(listing, listing).map((texts) => {
  const [a, b] = texts.map((text, host) => text.split(/(?<=\n)/).map((line) => `vios0${host}: ${line}`));
  return Array.from({ length: a.length + b.length }, (_, index) => (a[index] ?? '') + (b[index] ?? '')).join(
    '',
  );
});
const errpt = fc.oneof(
  {
    weight: 4,
    arbitrary: joined(
      fc.tuple(prompt, listing).map((parts) => parts.join('')),
      4,
    ),
  },
  dsh,
);

const objects = many(
  fc.record(
    {
      description: words,
      timestamp: fc.constantFrom('2026-02-10T08:00:00.250Z', '1969-07-20 20:17'),
      causes: fc.constant([{ kind: 'user', text: ['}'] }, { kind: 'failure' }]),
      level: fc.constant(50),
      entries: fc.constant([{ a: '' }]),
    },
    { requiredKeys: ['description', 'timestamp'] },
  ),
  20,
);
const json = fc
  .tuple(objects, small(4), fc.constantFrom('', 'Export of today\n', '$ cat log\n'))
  .map(
    ([list, layout, title]) =>
      (list.length > 0 ? title : '') +
      [
        list.map((item) => `${JSON.stringify(item)}\n`).join(''),
        list.map((item) => JSON.stringify(item, null, 2)).join('\n# next\n'),
        JSON.stringify(list),
        JSON.stringify(list, null, 1) + JSON.stringify(list),
        JSON.stringify({ entries: list, next: 'x', hasMore: false }),
      ][layout],
  );
const messages = many(
  words.map((text) => `<11>1 2026-02-10T08:00:00Z web1 app 7 - - ${text}`),
  20,
);
const syslog = fc.oneof(
  messages.map((list) => list.join('\n\n')),
  messages.map((list) => list.map((text) => `${Buffer.byteLength(text) + 2} ${text}\nx`).join('')),
);

const ENCODINGS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\ufeff${text}`),
  (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  (text) => Buffer.from(text.replaceAll('\n', '\r')),
  (text) => Buffer.from(text, 'latin1'),
  (text) => iconv.encode(text, 'utf-16le', { addBOM: true }),
  (text) => iconv.encode(text, 'utf-16be'),
  (text) => gzipSync(iconv.encode(text, 'utf-32le', { addBOM: true })),
  (text) => gzipSync(gzipSync(text)),
];
const encoded = (texts) =>
  fc.tuple(texts, fc.constantFrom(...ENCODINGS)).map(([text, encode]) => encode(text));
const chunkSize = fc.integer({ min: 1, max: 300 });
const chunkSizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 4 }), chunkSize), { minLength: 1 });
const runs = (numRuns) => ({
  seed: Number(process.env.SEED ?? 1),
  numRuns: Number(process.env.RUNS ?? numRuns),
});

/** Pieces of these sizes, in turn. */
function* cut(body, sizes) {
  for (let at = 0, turn = 0; at < body.length; turn++)
    yield body.subarray(at, (at += sizes[turn % sizes.length]));
}

const contextOf = (warn = () => undefined) => ({ node: 'given', zone: UTC, zoneIsExplicit: true, now, warn });

/** Sets a reader up as the command does, but so small that short inputs reach the disk and outgrow the head. */
async function importing(body, sizes, { isLive = false, format, warn, head = 400 }, use) {
  async function* bytes() {
    yield* cut(body, [sizes].flat());
  }
  const spool = new FileSpool(64);
  const reader = new Reader({ format }, { context: contextOf(warn), spool, isLive, refuse: rethrow }, head);
  try {
    return await use({ bytes: bytes(), modified: now }, reader);
  } finally {
    spool.close();
  }
}

const staged = (body, sizes, use, options = {}) =>
  importing(body, sizes, options, async (...parts) => use(await stage(...parts)));
const inPieces = (body, sizes, options) => staged(body, sizes, (drafts) => [...drafts], options);

async function followed(body, sizes) {
  const drafts = [];
  await importing(body, sizes, { isLive: true }, (input, reader) =>
    follow(input, reader, 60_000, async (more) => drafts.push(...more)),
  );
  return drafts;
}

function heard(body, sizes) {
  const framer = new Framer();
  const frames = [...[...cut(body, sizes)].flatMap((piece) => [...framer.push(piece)]), framer.end()];
  return frames.flatMap((frame) => (frame ? readMessage(decodeMessage(frame.bytes), contextOf()) : []));
}

const whole = (body) => [...readEntries(body, { node: 'given', tz: 'UTC', defaultTz: 'UTC', now }).drafts];
const withoutIdentities = (drafts) => drafts.map(({ identity, ...draft }) => draft);

/** The result, or the line that was refused. */
async function outcome(read) {
  try {
    return await read();
  } catch ({ status, line }) {
    return { status, line };
  }
}

describe('a file read in tiny pieces', () => {
  it('gives the entries, order, identities and lines of errpt text read whole', async () => {
    await fc.assert(
      fc.asyncProperty(encoded(errpt), chunkSizes, async (body, size) => {
        expect(await outcome(() => inPieces(body, size))).toEqual(await outcome(() => whole(body)));
      }),
      runs(60),
    );
  });

  it('gives the entries and lines of JSON and syslog read whole, each with an identity of its own', async () => {
    await fc.assert(
      fc.asyncProperty(encoded(fc.oneof(json, syslog)), chunkSizes, async (body, size) => {
        const drafts = await outcome(() => inPieces(body, size));
        const expected = await outcome(() => whole(body));
        if (!Array.isArray(expected)) return void expect(drafts).toEqual(expected);
        expect(withoutIdentities(drafts)).toEqual(expected);
        expect(new Set(drafts.map(({ identity }) => identity)).size).toBe(drafts.length);
      }),
      runs(60),
    );
  });

  it('gives the entries, warnings or refusal of damaged text read whole', async () => {
    const debris = fc.constantFrom(
      ...'{}[],:"\\\n\r >#é😀',
      '\x1b[1;39m',
      '\n> ',
      '{"entries":[',
      '--More--',
      '7 <',
    );
    const edits = many(fc.tuple(fc.nat(), small(3), debris), 3);
    const damaged = fc
      .tuple(fc.oneof(errpt, json, json, syslog), fc.constantFrom('', '', '> '), edits)
      .map(([text, margin, list]) =>
        list.reduce(
          (all, [at, length, added]) =>
            all.slice(0, at % all.length) + added + all.slice((at % all.length) + length),
          text.replace(/^(?=.)/gm, margin),
        ),
      );
    const format = fc.constantFrom(undefined, undefined, 'json', 'syslog');
    await fc.assert(
      fc.asyncProperty(encoded(damaged), chunkSizes, format, async (body, sizes, format) => {
        const read = (pieces) =>
          outcome(async () => {
            const warnings = new Set();
            const drafts = await inPieces(body, pieces, {
              format,
              head: 40,
              warn: (text) => warnings.add(text),
            });
            return { drafts, warnings };
          });
        expect(await read(sizes)).toEqual(await read(Infinity));
      }),
      runs(150),
    );
  });

  it('gives the same entries when it is followed, though errpt text then stays in the order printed', async () => {
    const byLine = (drafts) => withoutIdentities(drafts).sort((a, b) => a.line - b.line);
    await fc.assert(
      fc.asyncProperty(fc.oneof(rows, details, json, syslog), chunkSizes, async (text, sizes) => {
        const body = Buffer.from(text);
        expect(withoutIdentities(await followed(body, sizes))).toEqual(byLine(whole(body)));
      }),
      runs(60),
    );
  });

  it('gives the same entries when a syslog listener hears it', () => {
    fc.assert(
      fc.property(syslog, fc.constantFrom('utf8', 'latin1'), chunkSizes, (text, encoding, sizes) => {
        // A count is of UTF-8 bytes.
        const body = Buffer.from(text, /^\d/.test(text) ? 'utf8' : encoding);
        expect(heard(body, sizes)).toEqual(whole(body).map(({ line, ...draft }) => draft));
      }),
      runs(60),
    );
  });

  it('is stored as one POST stores it, in requests of any size, and only once', async () => {
    const service = await startService();
    const stored = async (log) =>
      (await service.entries(`log=${log}`)).map(({ receivedAt, ...entry }) => entry);
    let run = 0;
    await fc.assert(
      fc.asyncProperty(fc.oneof(errpt, json, syslog), chunkSize, async (text, size) => {
        const body = Buffer.from(text);
        fc.pre(Array.isArray(await outcome(() => whole(body))));
        const [posted, imported] = [`posted${++run}`, `imported${run}`];
        for (const log of [posted, imported]) await service.send('PUT', `/logs/${log}`);
        const { accepted, skipped } = await service.write(body, `log=${posted}&node=given&tz=UTC`);
        const sender = new Sender(createClient({ url: service.url, log: imported }), size * 10);
        const send = () => staged(body, size, (drafts) => sender.send(drafts, { retries: 0 }));
        await send();
        expect(sender).toMatchObject({ stored: accepted, skipped });
        await send();
        expect(await stored(imported)).toEqual(await stored(posted));
      }),
      { ...runs(), numRuns: 15 },
    );
  });

  it('reads an exported page that is larger than any entry', async () => {
    const entries = Array.from({ length: 300 }, (_, index) => ({
      description: `${index} ${'x'.repeat(9000)}`,
    }));
    const body = Buffer.from(JSON.stringify({ entries, next: 'abc', hasMore: false }));
    expect(withoutIdentities(await inPieces(body, 65_536))).toEqual(whole(body));
  });

  it.each([
    ['a damaged row', `${row(1).repeat(600)}B6267342   0210\n${row(1)}`, 601],
    ['broken JSON', `${'{"description":"fine"}\n'.repeat(2000)}{"description":"x\n{"label":"A"}\n`, 2001],
    ['a line of prose among JSON', `${'{"description":"fine"}\n'.repeat(2000)}oops\n{"label":"A"}\n`, 2001],
    ['a missing comma', `[\n${'{"description":"fine"},\n'.repeat(2000)}{"label":"A"}\n{"label":"B"}]`, 2003],
  ])('refuses %s at its line in the file', async (_, text, line) => {
    expect(await outcome(() => inPieces(Buffer.from(text), 100))).toEqual({ status: 422, line });
  });
});
