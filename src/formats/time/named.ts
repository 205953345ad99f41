import { FixedOffsetZone, IANAZone } from 'luxon';
import { unambiguousOffset } from './abbreviations.js';
import type { Zone } from './zone.js';

const AREA_AND_PLACE = /^[A-Z][A-Za-z]{1,12}(?:\/[A-Z][\w+-]{1,30}){1,2}$/;
/** More than there are zones. Intl look-ups are slow, so after this many distinct names no more are made. */
const MOST_NAMES = 2000;
const zones = new Map<string, Zone | undefined>();

/** The zone that a log line names by an IANA name, an offset or an abbreviation with one meaning. */
export function zoneNamed(name: string): Zone | undefined {
  const offset = unambiguousOffset(name);
  if (offset !== undefined) return FixedOffsetZone.instance(offset);
  if (!zones.has(name) && zones.size < MOST_NAMES && AREA_AND_PLACE.test(name))
    zones.set(name, IANAZone.isValidZone(name) ? IANAZone.create(name) : undefined);
  return zones.get(name);
}
