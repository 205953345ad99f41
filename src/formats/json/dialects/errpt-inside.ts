import type { Draft } from '../../../entry/entry.js';
import { LogError, unreadable } from '../../../entry/status.js';
import { isLocalhost } from '../../../entry/versions.js';
import type { ReadContext } from '../../context.js';
import { looksLikeHost, mayBeHost } from '../../errpt/hosts/names.js';
import { ENTRY_START, HEADER_PATTERN, ROW_START, SHORTEST_ROW } from '../../errpt/marks.js';
import { errpt } from '../../errpt/read.js';
import { readText } from '../../format.js';
import { Attributes } from '../attributes.js';
import type { Dialect, JsonObject } from '../dialect.js';
import { itemsOf, membersOf, type Member } from '../exact.js';

const HOST_KEYS = ['node', 'hostname', '_HOSTNAME', 'inventory_hostname', 'host', 'host.name', 'minion'];
/** Keys that name the host only if their value looks like a host name. */
const LIKELY_HOST_KEYS = ['server', 'lpar', 'target', 'fqdn', 'item', 'Host'];
/** The keys under these are hosts: Ansible's JSON callback, and Salt's API. */
const KEYS_ABOVE_HOSTS = new Set(['hosts', 'contacted', 'return']);
const DEEPEST = 10;
/** Attributes larger than this are stored on only one entry of the listing, not copied to each. */
const SHARED_CHARACTERS = 2048;

/** A cheap test that rules out most messages before the slower patterns below are tried. */
const HINT = /LABEL:|\s[PTIU]\s+[HSOU]/;
const ROW = new RegExp(ROW_START);
const HEADER = new RegExp(HEADER_PATTERN);
/** Matches text that is errpt output, as opposed to a sentence that quotes a row. */
const LISTING = new RegExp(
  String.raw`(?:^|\n)[ \t>]{0,80}(?:[\w.-]{1,255}: )?${ROW_START}|${HEADER_PATTERN}(?:\s{1,80}|\\n)[0-9A-F]{8}\s`,
);

interface Found {
  text: string;
  host: string | undefined;
}

function joinedLines(value: unknown): string | undefined {
  const lines = itemsOf(value);
  return lines?.every((line) => typeof line === 'string') ? lines.join('\n') : undefined;
}

/**
 * The text of a string or list of lines, if it holds errpt entries. `isOutput` (a command's output) relaxes the
 * test.
 */
function listingIn(value: unknown, isOutput = false): string | undefined {
  const text = typeof value === 'string' ? value : joinedLines(value);
  if (text === undefined || text.length < SHORTEST_ROW || !HINT.test(text)) return undefined;
  const holdsEntries =
    text.includes('LABEL:') && (isOutput ? text.includes('Date/Time:') : ENTRY_START.test(text));
  return holdsEntries || (ROW.test(text) && (isOutput || LISTING.test(text))) ? text : undefined;
}

function hostIn(members: Member[]): string | undefined {
  for (const wanted of [...HOST_KEYS, ...LIKELY_HOST_KEYS]) {
    const value = members.findLast(([key]) => key === wanted)?.[1];
    const name = membersOf(value)?.find(([key]) => key === 'name')?.[1] ?? value;
    if (typeof name !== 'string' || !/^[\w.-]{1,255}$/.test(name) || isLocalhost(name)) continue;
    if (HOST_KEYS.includes(wanted) || looksLikeHost(name)) return name;
  }
  return undefined;
}

/** Whether a key is a Salt minion's name. An object's only key could also be the name of a variable. */
function isMinion(key: string, members: Member[]): boolean {
  if (looksLikeHost(key)) return true;
  const isOutput = ([name, value]: Member): boolean =>
    mayBeHost(name) && (value === '' || listingIn(value) !== undefined);
  return /^[a-z][a-z-]*$/.test(key) && members.length > 1 && members.slice(0, 4).every(isOutput);
}

function* listingsUnder(
  members: Member[],
  outer: string | undefined,
  above: string,
  depth: number,
): Generator<Found> {
  const own = hostIn(members) ?? outer;
  let previous: string | undefined;
  for (const [key, value] of members) {
    const text = listingIn(value, key.startsWith('stdout'));
    // Ansible's `stdout_lines` repeats `stdout`.
    if (text !== undefined && key.endsWith('_lines') && text.trim() === previous?.trim()) continue;
    if (text === undefined && (typeof value !== 'object' || depth === DEEPEST)) continue;
    const isHost = KEYS_ABOVE_HOSTS.has(above) ? mayBeHost(key) : depth === 0 && isMinion(key, members);
    const host = isHost && !isLocalhost(key) ? key : own;
    if (text !== undefined) yield { text: (previous = text), host };
    else
      for (const item of itemsOf(value) ?? [value])
        yield* listingsUnder(membersOf(item) ?? [], host, key, depth + 1);
  }
}

/** Reads a listing held in a JSON string. Warnings and errors get the object's line number, not the string's. */
function* read({ text, host }: Found, context: ReadContext, line: number | undefined): Generator<Draft> {
  const placed = (message: string): string =>
    message.replace(/^Line(s?) (?=\d)/, 'In the errpt text, line$1 ');
  const warn = (message: string): void => context.warn(placed(message));
  try {
    for (const draft of readText(errpt, text, { ...context, node: host ?? context.node, warn })) {
      if (line === undefined) delete draft.line;
      else draft.line = line;
      yield draft;
    }
  } catch (error) {
    throw error instanceof LogError && error.status === 422 ? unreadable(placed(error.message), line) : error;
  }
}

/** What the agent wrote beside the text is kept as attributes. */
function* readMessage(
  { members, line }: JsonObject,
  message: Member,
  context: ReadContext,
): Generator<Draft> {
  const text = listingIn(message[1]) ?? '';
  const beside = new Attributes();
  for (const member of members) if (member !== message) beside.addNested(...member);
  const title = /^[^]*?(?=-{70}|LABEL:|IDENTIFIER\s|[0-9A-F]{8}\s+\d{10})/.exec(text)?.[0].trim();
  if (title) beside.add('errptPrefix', title);
  const isSmall = JSON.stringify(beside.values ?? '').length <= SHARED_CHARACTERS;
  const drafts = [...read({ text, host: hostIn(members) }, context, line)];
  for (const [index, draft] of drafts.entries()) {
    // A log agent sends one line per message, so a row identical to an earlier one is a new event, not a repeat.
    if (drafts.length === 1 && !text.includes('LABEL:') && !HEADER.test(text)) delete draft.identity;
    if (beside.values && (isSmall || index === 0))
      draft.attributes = { ...beside.values, ...draft.attributes };
    yield draft;
  }
}

/**
 * The member that holds a log agent's message; 'entry' if the object is an entry itself, and 'none' if it has no
 * message.
 */
function messageOf({ members }: JsonObject): Member | 'none' | 'entry' {
  let message: Member | undefined;
  let hasOutput = false;
  for (const member of members) {
    // A switch, since this runs for every key of every object and a Set is slower.
    switch (member[0]) {
      // With these keys the object is an entry itself, even if its text quotes errpt.
      case 'description':
      case 'label':
      case 'sequence':
      case '$identity':
        return 'entry';
      // Where a log agent puts the text that it collected.
      case 'message':
      case 'msg':
      case 'log':
      case 'MESSAGE':
      case 'Message':
      case 'full_message':
        if (member[1] !== '') message = member;
        break;
      case 'stdout':
      case 'stdout_lines':
        hasOutput = true;
    }
  }
  return message && !hasOutput ? message : 'none';
}

/** The minion's name, if this is the object that Salt prints for a minion with empty output. */
function silentMinion({ members }: JsonObject): string | undefined {
  const [[key, value] = ['', undefined]] = members;
  return members.length === 1 && value === '' && looksLikeHost(key) ? key : undefined;
}

/** errpt's output as a string in JSON: a log agent's message, or the result of Ansible or Salt. */
export const errptInside: Dialect = {
  recognises(object) {
    const message = messageOf(object);
    if (typeof message === 'object') return listingIn(message[1]) !== undefined;
    if (message === 'entry') return false;
    return !!silentMinion(object) || !listingsUnder(object.members, undefined, '', 0).next().done;
  },
  *read(object, context) {
    const silent = silentMinion(object);
    if (silent)
      throw unreadable(
        `The object has only an empty text for ${silent}. If Salt printed it, add --static, which puts all hosts in one object.`,
        object.line,
      );
    const message = messageOf(object);
    if (typeof message === 'object') yield* readMessage(object, message, context);
    else
      for (const found of listingsUnder(object.members, undefined, '', 0))
        yield* read(found, context, object.line);
  },
};
