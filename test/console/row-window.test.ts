import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createClient } from '../../src/client/index.js';
import { newestFirst, pageQuery } from '../../src/console/entries/row-order.js';
import { MAX_ROWS, RowWindow } from '../../src/console/entries/row-window.js';
import { many, range } from '../support/api.js';
import { startService } from '../support/service.js';

const at = (second) => new Date(second * 1000).toISOString();

const step = fc.oneof(
  fc.constantFrom('older', 'newer', 'newest', 'oldest', 'answer', 'answer', 'stream', 'top', 'away'),
  fc.record({ count: fc.integer({ min: 1, max: 700 }), from: fc.nat(3000), replaces: fc.boolean() }),
);

test.each(['sequence', 'time'])(
  'by %s, however pages, backlogs and replacements interleave, the rows are one bounded, unbroken range',
  async (order) => {
    const compare = newestFirst(order);
    await fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 2000 }),
        fc.array(step, { maxLength: 50, size: 'max' }),
        async (count, steps) => {
          const log = [];
          let sorted = [];
          function write({ count, from, replaces }) {
            const replaced = replaces && sorted.filter((entry) => !entry.by).at(from % 2 ? 0 : -1);
            const sequences = range(log.length + 1, log.length + count);
            const added = sequences.map((sequence, index) => ({
              sequence,
              timestamp: at(from + (index >> 1)),
            }));
            if (replaced) [added[0].replaces, replaced.by] = [replaced.sequence, sequences[0]];
            log.push(...added);
            sorted = [...sorted, ...added].sort(compare);
          }
          const listed = (maxSequence) =>
            sorted.filter(({ sequence, by }) => sequence <= maxSequence && !(by <= maxSequence));
          const unanswered = [];
          let isSlow = false;
          async function readPage({ direction, past, maxSequence, limit }) {
            if (isSlow) await new Promise((answer) => unanswered.push(answer));
            const way = direction === 'reverse' ? 1 : -1;
            const all = listed(maxSequence).filter((entry) => !past || way * compare(past, entry) < 0);
            return { entries: (way > 0 ? all : all.reverse()).slice(0, limit), hasMore: all.length > limit };
          }
          write({ count, from: 1000 });
          const rowWindow = new RowWindow(count, readPage, () => undefined, order);
          await rowWindow.jump('newest');
          isSlow = true;

          for (const next of steps) {
            if (typeof next === 'object') write(next);
            else if (next === 'older' || next === 'newer') void rowWindow.extend(next);
            else if (next === 'newest' || next === 'oldest') void rowWindow.jump(next);
            else if (next === 'answer') unanswered.pop()?.();
            else if (next !== 'stream') rowWindow.scrolled(next === 'top');
            else rowWindow.receive(log.slice(rowWindow.maxSequence));
            if (typeof next === 'object') continue;
            await new Promise(setImmediate);

            const sequences = rowWindow.rows.map((row) => row.sequence);
            const all = listed(rowWindow.maxSequence).map((entry) => entry.sequence);
            const start = all.indexOf(sequences[0]);
            expect(sequences.join()).toBe(all.slice(start, start + sequences.length).join());
            expect(sequences.length).toBeLessThanOrEqual(MAX_ROWS);
            if (sequences.length === 0) expect(rowWindow.hasOlder || rowWindow.hasNewer).toBe(true);
            else if (!rowWindow.hasNewer) expect(sequences[0]).toBe(all[0]);
            if (sequences.length > 0 && !rowWindow.hasOlder) expect(sequences.at(-1)).toBe(all.at(-1));
          }
        },
      ),
      { numRuns: 40 },
    );
  },
);

test.each(['sequence', 'time'])(
  'by %s, paging passes ties, and an edge that has left the log',
  async (order) => {
    const service = await startService();
    await service.write(many(900, (index) => ({ timestamp: at((index * 7) % 3) })));
    const client = createClient(service);
    const all = await client.page({ order, limit: 900 });
    const wanted = all.entries.map(({ sequence }) => sequence);
    const read = (request) => client.page(pageQuery({}, order, request));
    const rowWindow = new RowWindow(900, read, () => undefined, order);
    await rowWindow.startAround(all.entries[450]);
    expect(rowWindow.rows.map(({ sequence }) => sequence)).toEqual(wanted.slice(250, 650));

    await client.clear({ sequence: [wanted[250], wanted[649]] });
    await service.write(many(3, (index) => ({ timestamp: at(index) })));
    while (rowWindow.hasOlder || rowWindow.hasNewer)
      await rowWindow.extend(rowWindow.hasOlder ? 'older' : 'newer');
    expect(rowWindow.rows.map(({ sequence }) => sequence)).toEqual(wanted);
  },
);
