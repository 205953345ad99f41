import type { FleetUpdate } from '../projection/update.js';
import { groupBy } from '../tables/counts.js';
import { RESTARTS, SITUATIONS, type Restart, type TalliedSituation } from '../tables/situations.js';
import type { Db } from '../tables/table.js';
import { FAMILY_WINDOW_MS, sharedKeyOf } from './grouping.js';
import { namesIn } from './tally.js';

/** Names a restart on the same frame, such as a VIOS's, as the probable cause of path or network trouble. */

const KEYS = ['storage-path', 'network'].map(sharedKeyOf);
/** A host that crashed logs nothing until it is up again, so its restart may show this long after the trouble began. */
const BOOT_MS = 15 * 60_000;
/** How far the clocks of two hosts may differ. */
const SKEW_MS = 60_000;

type Candidate = Pick<TalliedSituation, 'id' | 'groupKey' | 'groupFrom' | 'tally'>;

/** Has the situations that these restarts may explain described again. */
export async function noteRestarts(update: FleetUpdate, restarts: Restart[]): Promise<void> {
  const sets = restarts.flatMap(({ time }) => KEYS.map((key) => ({ key, time: time - BOOT_MS })));
  // A situation spans at least FAMILY_WINDOW_MS, and two of one key never overlap.
  const most = Math.ceil(BOOT_MS / FAMILY_WINDOW_MS) + 3;
  const where = `group_key = :key AND group_to >= :time ORDER BY group_to LIMIT ${most}`;
  for (const { id } of await SITUATIONS.selectForEach(update, where, sets))
    if (!update.situations.has(id)) update.situations.set(id, undefined);
}

/** The host that restarted, by situation. `mayName` hides hosts from a caller with a scope. */
export async function causesOf(
  db: Db,
  situations: Candidate[],
  mayName: (node: string) => boolean = () => true,
): Promise<Map<number, string>> {
  const asked = situations.flatMap((situation) => {
    // Trouble on two frames does not come from a restart on one.
    const [frame, other] = KEYS.includes(situation.groupKey ?? '') ? namesIn(situation.tally.frames) : [];
    const { groupFrom } = situation;
    return frame && !other
      ? { situation, frame, low: groupFrom - FAMILY_WINDOW_MS, high: groupFrom + BOOT_MS }
      : [];
  });
  const sets = asked.map(({ frame, low, high }) => ({ frame, low, high }));
  const found = await RESTARTS.selectForEach(
    db,
    'machine_id = :frame AND time >= :low AND time <= :high',
    sets,
  );
  const byFrame = groupBy(found, ({ machineId }) => machineId);
  const causes = new Map<number, string>();
  for (const { situation, frame, low, high } of asked) {
    const { id, groupFrom, tally } = situation;
    const distance = ({ time }: Restart): number => Math.abs(time - groupFrom);
    // A host that has the trouble itself, and restarts later, is no cause of it.
    const isVictim = ({ node, time }: Restart): boolean =>
      `@${node}` in tally.nodes && time > groupFrom + SKEW_MS;
    const [nearest] = (byFrame.get(frame) ?? [])
      .filter((restart) => restart.time >= low && restart.time <= high && !isVictim(restart))
      .sort((a, b) => distance(a) - distance(b) || (a.node < b.node ? -1 : 1));
    if (nearest && mayName(nearest.node)) causes.set(id, nearest.node);
  }
  return causes;
}
