import { offsetAt } from './offsets.js';
import type { Zone } from './zone.js';

/** The time that the zone's clocks show at an instant, read as if it were UTC. */
function wallTimeAt(ms: number, zone: Zone): number {
  return ms + offsetAt(zone, ms) * 60_000;
}

/** Numbers the buckets of a width by the zone's clocks, so that a day runs from midnight to midnight there. */
export function bucketIndex(ms: number, widthMs: number, zone: Zone): number {
  return Math.floor(wallTimeAt(ms, zone) / widthMs);
}

export function bucketStart(index: number, widthMs: number, zone: Zone): number {
  const wall = index * widthMs;
  // The offset is looked up twice, since the first guess may lie across a change of the clocks.
  return wall - offsetAt(zone, wall - offsetAt(zone, wall) * 60_000) * 60_000;
}
