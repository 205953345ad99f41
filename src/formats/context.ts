import { parseZone, type Zone } from './time/zone.js';

/** What a reader needs from the clock and the request. It is passed in so that readers stay pure. */
export interface ReadContext {
  /** The host of entries that name none. */
  node: string | undefined;
  /** The zone of times that give none. */
  zone: Zone;
  /** Whether the sender chose `zone`. Otherwise it is the server's default, and using it is a guess. */
  zoneIsExplicit: boolean;
  /** Milliseconds since the epoch, from which a missing year is guessed. */
  now: number;
  /** Warns the sender of something that was guessed or skipped. */
  warn(message: string): void;
}

/** Where and when an input comes from. */
export interface Origin {
  /** The host of entries that name none. */
  node?: string | undefined;
  /** The zone that the sender named. */
  tz?: string | undefined;
  /** The zone for when the sender named none. */
  defaultTz: string;
  now: number;
}

export function contextFor({ node, tz, defaultTz, now }: Origin, warn: ReadContext['warn']): ReadContext {
  return { node, zone: parseZone(tz ?? defaultTz), zoneIsExplicit: tz !== undefined, now, warn };
}

/** Call when a time names no zone of its own. */
export function warnIfZoneIsGuessed(context: ReadContext): void {
  if (context.zoneIsExplicit) return;
  context.warn(`Times with no zone were read as ${context.zone.name}. If the host is elsewhere, add tz=.`);
}
