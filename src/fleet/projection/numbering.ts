import { lastUnsafeNumber, withUnused } from '../../log/numbering.js';
import type { Transaction } from '../../log/tables.js';
import type { FleetState } from '../tables/state.js';
import type { Db } from '../tables/table.js';

/** Leaves numbers of changes unused whenever the log does so with its own, or is about to. log/numbering.ts says why. */
export async function prepareNumbers({ sql, log }: Db<Transaction>, state: FleetState): Promise<void> {
  const [lossMark, now] = [await sql.lossMark(log), Date.now()];
  if (lossMark !== state.lossMark) {
    const through = lastUnsafeNumber(state.numbering, state.lastChange, now);
    state.numbering = withUnused(state.numbering, { after: state.lastChange, through });
    state.lastChange = through;
    state.lossMark = lossMark;
  }
  state.numbering.writtenAt = now;
}
