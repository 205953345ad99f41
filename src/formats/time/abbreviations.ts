import { LRUCache } from 'lru-cache';
import { DAY_MS, offsetAt } from './offsets.js';
import { parseOffset, type Zone } from './zone.js';

/** Hours east of UTC, and the abbreviations that mean it on any host. AIX 5L cuts its own to four letters. */
// prettier-ignore
const UNAMBIGUOUS: [number, string][] = [
  [-10, 'HST'], [-9, 'AKST'], [-8, 'PST AKDT'], [-7, 'MST PDT'], [-6, 'MDT'], [-5, 'EST CDT'], [-4, 'EDT'],
  [-3.5, 'NST'], [-3, 'ADT BRT'], [-2.5, 'NDT'], [-2, 'BRST'], [0, 'UTC GMT UT CUT WET Z'],
  [1, 'CET MET MEZ NFT WEST WAT'], [2, 'CEST MEST MESZ DFT EET SAST CAT'], [3, 'EEST MSK EAT'], [5, 'PKT'],
  [7, 'WIB THAIST'], [8, 'BEIST BEIS TAIST TAIS HKT SGT AWST WITA'],
  [9, 'JST KST KORST KORS BEIDT BEID TAIDT TAID WIT'], [9.5, 'ACST'], [10, 'AEST KORDT KORD'], [10.5, 'ACDT'],
  [11, 'AEDT'], [12, 'NZST'], [13, 'NZDT'],
];

const SETTLED_OFFSETS = new Map(
  UNAMBIGUOUS.flatMap(([hours, names]) =>
    names.split(' ').map((name): [string, number] => [name, hours * 60]),
  ),
);

interface Meaning {
  name: string;
  hours: number;
  /** The zones that may use it, if their offset fits too. */
  zones: RegExp;
  summer?: true;
}

const AMERICAS = /^(?:America|US|Canada|Mexico|Atlantic)\/|^CST6CDT$/i;

/** What the ambiguous abbreviations mean in each part of the world. */
const REGIONAL: Meaning[] = [
  { name: 'CST', hours: -6, zones: AMERICAS },
  { name: 'CST', hours: 8, zones: /Shanghai|Chongqing|Chungking|Harbin|Taipei|Maca[ou]|^PRC$/i },
  { name: 'CST', hours: -5, zones: /Havana/i },
  { name: 'CDT', hours: -4, zones: /Havana/i, summer: true },
  { name: 'PST', hours: 8, zones: /Manila/i },
  { name: 'AST', hours: -4, zones: AMERICAS },
  { name: 'AST', hours: 3, zones: /Riyadh|Kuwait|Qatar|Bahrain|Baghdad|Aden/i },
  { name: 'IST', hours: 5.5, zones: /Kolkata|Calcutta/i },
  { name: 'IST', hours: 2, zones: /Jerusalem|Tel_Aviv|Israel/i },
  { name: 'IDT', hours: 3, zones: /Jerusalem|Tel_Aviv|Israel/i, summer: true },
  { name: 'IST', hours: 1, zones: /Dublin/i, summer: true },
  { name: 'BST', hours: 1, zones: /London|Belfast|Jersey|Guernsey|Isle_of_Man/i, summer: true },
  { name: 'BST', hours: 6, zones: /Dhaka|Dacca/i },
];

/** Intl knows an abbreviation only in the locales of the people who use it. */
const LOCALES = ['en-US', 'en-GB', 'en-AU', 'en-CA', 'en-IN', 'en-ZA', 'en-SG', 'es-419'];

const namesCache = new LRUCache<string, string[]>({ max: 1000 });

function namesInUse(zone: Zone, ms: number): string[] {
  if (zone.isUniversal) return [];
  const key = `${zone.name} ${offsetAt(zone, ms)} ${Math.floor(ms / (3650 * DAY_MS))}`;
  let names = namesCache.get(key);
  if (!names) {
    names = LOCALES.map((locale) => zone.offsetName(ms, { format: 'short', locale }) ?? '');
    namesCache.set(key, names);
  }
  return names;
}

const ABBREVIATIONS = new Set([...SETTLED_OFFSETS.keys(), ...REGIONAL.map(({ name }) => name)]);

/** Whether the word is a zone's abbreviation, with one meaning or several. */
export function isAbbreviation(word: string): boolean {
  return ABBREVIATIONS.has(word);
}

/** The offset in minutes of a name with only one meaning, such as `EST`, `+03` or `GMT+08:00`. */
export function unambiguousOffset(name: string): number | undefined {
  return SETTLED_OFFSETS.get(name) ?? parseOffset(name.replace(/^(?:GMT|UTC)(?=[+-])/, ''));
}

/** The offset in minutes that an abbreviation has in this zone around this time, if the zone uses it. */
export function regionalOffset(name: string, zone: Zone, ms: number): number | undefined {
  for (const meaning of REGIONAL) {
    if (meaning.name !== name || !meaning.zones.test(zone.name)) continue;
    const seasons = [-122, 0, 122].map((days) => offsetAt(zone, ms + days * DAY_MS));
    const offset = meaning.summer ? Math.max(...seasons) : Math.min(...seasons);
    if (offset === meaning.hours * 60) return offset;
  }
  return !SETTLED_OFFSETS.has(name) && namesInUse(zone, ms).includes(name) ? offsetAt(zone, ms) : undefined;
}

/** The zone's abbreviation at an instant, or its offset where a reader could mistake the abbreviation. */
export function zoneLabel(zone: Zone, ms: number): string {
  const offset = offsetAt(zone, ms);
  const name = namesInUse(zone, ms).find((candidate) => SETTLED_OFFSETS.get(candidate) === offset);
  if (name !== undefined || offset === 0) return name ?? 'UTC';
  const size = Math.abs(offset);
  return (offset < 0 ? '-' : '+') + String(Math.floor(size / 60) * 100 + (size % 60)).padStart(4, '0');
}
