import { isServiceLog, SYSTEM_LOG, type Order } from '../log/store.js';
import { BROWSER_ZONE } from './time.js';

/** The values wanted of each field. Several values of one field mean any of them. */
export type Picks = Record<string, string[]>;

/** All that the console shows. It lives in the URL and nowhere else. */
export interface View {
  log: string;
  q: string;
  match: string;
  since: string;
  until: string;
  /** The zone that times are shown and typed in; empty for the browser's. */
  tz: string;
  /** `groups`, or empty for single entries. */
  view: string;
  /** `on`, `paused` or empty. */
  live: string;
  /** The sequence number of the entry in the panel. */
  entry: string;
  /** `sequence`, or empty to go by time. */
  order: string;
  /** The sequence number of the entry that the table starts at. */
  around: string;
  /** Which page of the groups, from 1. */
  groupPage: string;
  /** A name from pages/pages.tsx. A link leaves it out where its other parameters imply it. */
  page: string;
  /** The tab of a page that has them. */
  state: string;
  /** What was typed into the page's search box, unless it is a match expression for entries. */
  find: string;
  picks: Picks;
}

const DEFAULTS = {
  ...{ log: SYSTEM_LOG, q: '', match: '', since: '', until: '' },
  ...{ tz: '', view: '', live: '', entry: '', order: '', around: '', groupPage: '' },
  ...{ page: '', state: '', find: '' },
} satisfies Omit<View, 'picks'>;

const NAMES = Object.keys(DEFAULTS) as (keyof typeof DEFAULTS)[];

export const NO_FILTER = {
  q: '',
  find: '',
  match: '',
  since: '',
  until: '',
  picks: {},
} satisfies Partial<View>;

/** A fresh start on a page, in the same log and zone. */
export function startOf(page: string): Partial<View> {
  return { ...NO_FILTER, page, state: '', view: '', entry: '', order: '', live: '' };
}

const ENTRY_PARAMETERS = [
  'q',
  'find',
  'match',
  'since',
  'until',
  'view',
  'live',
  'entry',
  'order',
  'around',
] as const;

/** The console opens on situations, but a link that says anything about entries shows entries. */
function impliedPage(view: Partial<View>): string {
  const picked = Object.entries(view.picks ?? {}).flatMap(([name, values]) =>
    values.length > 0 ? name : [],
  );
  if (picked.includes('situation')) return 'situations';
  const isAboutEntries = picked.length > 0 || ENTRY_PARAMETERS.some((name) => view[name]);
  return isAboutEntries || isServiceLog(view.log ?? '') ? 'entries' : 'situations';
}

/** Whether its filters hold a date or a time with no offset, whose meaning depends on the zone. */
function dependsOnZone({ match, since, until }: View): boolean {
  return /\d{4}-\d\d-\d\d(?![T ][\d:.,]+(?:Z|[+-]\d\d))/i.test([match, since, until].join('\n'));
}

/** Unknown parameters are sent to the service as field filters, so it reports a mistyped one. */
export function readView(search: string): View {
  const parameters = new URLSearchParams(search);
  const view = { ...DEFAULTS };
  for (const name of NAMES) {
    view[name] = parameters.get(name) || DEFAULTS[name];
    parameters.delete(name);
  }
  const picks = [...parameters.keys()].map((name): [string, string[]] => [name, parameters.getAll(name)]);
  const read = { ...view, picks: Object.fromEntries(picks) };
  // A link must mean the same everywhere, so its dates are in UTC unless it names a zone.
  return { ...read, page: read.page || impliedPage(read), tz: read.tz || (dependsOnZone(read) ? 'UTC' : '') };
}

/** Parameters that do not change which rows are listed. */
const KEEP_PLACE = ['entry', 'tz', 'live', 'groupPage'];

/** A change of filter resets the scroll position and the page number. */
export function changeView(view: View, change: Partial<View>): View {
  const keepsPlace = Object.keys(change).every((name) => KEEP_PLACE.includes(name));
  const changed = { ...view, ...(!keepsPlace && { around: '', groupPage: '' }), ...change };
  // A date was typed in the zone that is shown, so the link has to name that.
  return { ...changed, tz: changed.tz || (dependsOnZone(changed) ? BROWSER_ZONE : '') };
}

export function orderOf({ order }: View): Order {
  return order === 'sequence' ? 'sequence' : 'time';
}

/** A relative URL. */
export function linkTo(view: Partial<View>): string {
  const parameters = new URLSearchParams();
  const defaults = { ...DEFAULTS, page: impliedPage(view) };
  for (const [field, values] of Object.entries(view.picks ?? {})) {
    for (const value of values) parameters.append(field, value);
  }
  for (const name of NAMES) {
    const value = view[name];
    if (value && value !== defaults[name]) parameters.set(name, value);
  }
  const query = parameters.toString().replaceAll('%3A', ':');
  return query ? `./?${query}` : './';
}

export function togglePick(picks: Picks, field: string, value: string): Picks {
  const values = picks[field] ?? [];
  const toggled = values.includes(value) ? values.filter((other) => other !== value) : [...values, value];
  return { ...picks, [field]: toggled };
}
