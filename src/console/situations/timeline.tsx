import type { VNode } from 'preact';
import type { Situation } from '../../fleet/types.js';
import { useLoad } from '../service/load.js';
import { useSession } from '../session.js';
import { dayPattern } from '../time.js';
import { counted, number } from '../words.js';
import { lanesOf, type Lane } from './lanes.js';

export const MAX_LANES = 200;

const SHORTEST_SPAN_MS = 60_000;
/** The part of the width that times are drawn in. What is unresolved runs on through the rest. */
const SCALED_PERCENT = 84;

/** When each host's trouble began and ended. The scale ends at the last event, so that an old outage keeps its shape. */
export function Timeline({ situation, lanes: most }: { situation: Situation; lanes: number }): VNode {
  const { client, zone } = useSession();
  const { id, version, hosts, incidents, unresolved, last } = situation;
  const { value: rows = [], error } = useLoad(
    (signal) => client.situationTimeline(id, { limit: MAX_LANES, signal }),
    [client, id, version, incidents, unresolved, last],
  );
  const lanes = lanesOf(rows, hosts, most);
  // It has its height before it is loaded, so that the rows below do not move.
  const style = { '--lanes': Math.max(1, Math.min(hosts, most)) };
  if (lanes.length === 0)
    return (
      <div class="timeline muted" style={style}>
        {error !== undefined && 'No timeline could be loaded.'}
      </div>
    );

  const start = Math.min(...lanes.map((lane) => lane.start));
  const end = Math.max(...lanes.map((lane) => lane.end));
  const percent = (ms: number): number =>
    (SCALED_PERCENT * (ms - start)) / Math.max(end - start, SHORTEST_SPAN_MS);
  const day = (ms: number): string => zone.format(ms, dayPattern(ms));
  const time = (ms: number): string => zone.format(ms, 'HH:mm');
  const [from, to] = [
    `${day(start)}, ${time(start)}`,
    day(end) === day(start) ? time(end) : `${day(end)}, ${time(end)}`,
  ];
  function describe(lane: Lane): string {
    const since = `${lane.name}: ${counted(lane.incidents, 'incident', 'incidents')} from ${day(lane.start)}, ${time(lane.start)}`;
    return lane.unresolved > 0
      ? `${since}; ${number(lane.unresolved)} left`
      : `${since} to ${day(lane.end)}, ${time(lane.end)}`;
  }
  return (
    <div class="timeline" style={style} role="group" aria-label="Timeline by host">
      {lanes.map((lane) => (
        <div
          key={lane.name}
          class="lane"
          role="img"
          aria-label={describe(lane)}
          title={describe(lane)}
          data-severity={lane.severity}
          data-open={lane.unresolved > 0}
        >
          <span class="clipped">{lane.name}</span>
          <span class="track">
            {lane.unresolved > 0 && <i class="ongoing" style={{ left: `${percent(lane.start)}%` }} />}
            <i
              style={{
                left: `${percent(lane.start)}%`,
                width: `${percent(lane.end) - percent(lane.start)}%`,
              }}
            />
          </span>
        </div>
      ))}
      <div class="axis muted" aria-hidden="true">
        <span>{from}</span>
        {end - start >= SHORTEST_SPAN_MS && <span>{to}</span>}
      </div>
    </div>
  );
}
