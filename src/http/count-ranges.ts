import type { Extent } from '../log/store.js';
import { allOf, type Expression } from '../match/expression.js';

/**
 * Counts a log in ranges of sequence numbers, so that no result is too large for the event loop to take at once.
 * `add` is given the filter for a range, first for the whole log. Where it returns false, the range is halved.
 */
export async function countInRanges(
  filter: Expression | undefined,
  extentOf: () => Promise<Extent>,
  add: (filter: Expression | undefined) => Promise<boolean>,
): Promise<void> {
  async function addHalves({ first, last }: Extent): Promise<void> {
    const middle = Math.floor((first + last) / 2);
    for (const half of [
      { first, last: middle },
      { first: middle + 1, last },
    ]) {
      const inHalf = allOf([
        filter,
        { op: 'ge', field: 'sequence', value: half.first },
        { op: 'le', field: 'sequence', value: half.last },
      ]);
      if (!(await add(inHalf))) await addHalves(half);
    }
  }
  if (!(await add(filter))) await addHalves(await extentOf());
}
