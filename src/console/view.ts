import { SYSTEM_LOG, type Order } from '../log/store.js';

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
  /** A name from pages/pages.tsx, or empty for the overview. */
  page: string;
  /** Which incidents or hosts their pages list: by state, and by a part of a name. */
  state: string;
  find: string;
  picks: Picks;
}

const DEFAULTS = {
  ...{ log: SYSTEM_LOG, q: '', match: '', since: '', until: '' },
  ...{ tz: '', view: '', live: '', entry: '', order: '', around: '', groupPage: '' },
  ...{ page: '', state: '', find: '' },
} satisfies Omit<View, 'picks'>;

const NAMES = Object.keys(DEFAULTS) as (keyof typeof DEFAULTS)[];

export const NO_FILTER = { q: '', match: '', since: '', until: '', picks: {} } satisfies Partial<View>;

/** A fresh start in the same log and zone. */
export const OVERVIEW = {
  ...NO_FILTER,
  ...{ page: '', state: '', find: '', view: '', entry: '' },
} satisfies Partial<View>;

/** Unknown parameters are sent to the service as field filters, so it reports a mistyped one. */
export function readView(search: string): View {
  const parameters = new URLSearchParams(search);
  const view = { ...DEFAULTS };
  for (const name of NAMES) {
    view[name] = parameters.get(name) || DEFAULTS[name];
    parameters.delete(name);
  }
  const picks = [...parameters.keys()].map((name): [string, string[]] => [name, parameters.getAll(name)]);
  return { ...view, picks: Object.fromEntries(picks) };
}

/** Parameters that do not change which rows are listed. */
const KEEP_PLACE = ['entry', 'tz', 'live', 'groupPage'];

/** A change of filter resets the scroll position and the page number. */
export function changeView(view: View, change: Partial<View>): View {
  const keepsPlace = Object.keys(change).every((name) => KEEP_PLACE.includes(name));
  return { ...view, ...(!keepsPlace && { around: '', groupPage: '' }), ...change };
}

export function orderOf({ order }: View): Order {
  return order === 'sequence' ? 'sequence' : 'time';
}

/** A relative URL. */
export function linkTo(view: Partial<View>): string {
  const parameters = new URLSearchParams();
  for (const [field, values] of Object.entries(view.picks ?? {})) {
    for (const value of values) parameters.append(field, value);
  }
  for (const name of NAMES) {
    const value = view[name];
    if (value && value !== DEFAULTS[name]) parameters.set(name, value);
  }
  const query = parameters.toString().replaceAll('%3A', ':');
  return query ? `./?${query}` : './';
}

export function togglePick(picks: Picks, field: string, value: string): Picks {
  const values = picks[field] ?? [];
  const toggled = values.includes(value) ? values.filter((other) => other !== value) : [...values, value];
  return { ...picks, [field]: toggled };
}

/** The picks that select the same error on the same resource of the same host. */
export function repeatsOf(entry: Partial<Record<'node' | 'identifier' | 'resource', unknown>>): Picks {
  const only = (value: unknown): string[] => [typeof value === 'string' ? value : ''];
  return { node: only(entry.node), identifier: only(entry.identifier), resource: only(entry.resource) };
}
