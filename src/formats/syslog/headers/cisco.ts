import { SEVERITIES } from '../../../entry/severity.js';
import type { Header, Message } from '../header.js';
import { readStamp, startsWithDigit, type Stamp } from '../stamp.js';

/** `%FACILITY-SEVERITY-MNEMONIC:`, with up to three subfacilities. */
const CODE = /^%([A-Z][A-Z\d_]{0,31}(?:-[A-Za-z\d_]{1,32}){0,3}?-([0-7])-[A-Za-z\d_-]{1,64}) ?(?:: *|$)/;
const LONGEST_PREFIX = 300;
/** Debug output has no code, so it is known by its counter, device and time. */
const DEBUG_PREFIX =
  /^\d{1,10}: [A-Za-z][\w.-]{0,254}: (?:\d{1,10}: )?[*.]?[A-Z][a-z]{2} [ \d]?\d (?:\d{4} )?[\d:.]{8,15}(?: [A-Z]{2,5})?: /;
/** As a console shows a message: its code, after a counter, an uptime or the device's name and time. */
const CONSOLE_LINE = /^(?:[\w./:*][\w./:* -]{0,120}: ?)?%[A-Z\d_-]{1,64}-[0-7]-\w{1,64} ?:/;

/** What may stand before the code, besides times. Each is optional, and relays add their own. */
const PARTS = [
  ['sequence', /^(\d{0,10}): */],
  ['uptime', /^(\d{1,3}:\d\d:\d\d(?:\.\d{1,6})?|\d{1,3}[ywd]\d{1,3}[wdh]): */],
  ['card', /^([A-Z]{2,4}\/\d{1,3}\/\w{1,8}\/\w{1,8}) ?: */],
  ['session', /^\[syslog@9 s_id ?="([^"]{0,255})"\]: */],
  ['vdc', /^%\$ (VDC-\d{1,2}) %\$ /],
  ['task', /^\*([\w -]{1,64}): /],
  ['process', /^([\w.-]{1,64}\[\d{1,10}\]): */],
  ['host', /^(\w[\w.-]{0,254}|[\da-f]{0,4}(?::[\da-f]{0,4}){2,7}) +(?:: *)?/],
  ['name', /^(\w[\w.-]{0,254}): */],
] as const;

type Part = { kind: (typeof PARTS)[number][0]; text: string } | { kind: 'time'; text: string; stamp: Stamp };

/** Time formats that only Cisco devices write. After one, a word before the colon is a zone name. */
const DEVICE_TIME = /^[*.]|^\d{4} [A-Z]|^[^%]{12,22}\.\d{3} /;

function nextPart(text: string, isCounted: boolean): [Part, number] | undefined {
  const stamp = /^\d{1,10}: /.test(text)
    ? undefined
    : readStamp(text, isCounted || DEVICE_TIME.test(text) ? 'any' : 'known');
  if (stamp) return [{ kind: 'time', text: stamp.text, stamp }, stamp.text.length];
  for (const [kind, pattern] of PARTS) {
    const match = pattern.exec(text);
    // The hours of an uptime look like a sequence counter, but are not one.
    if (match && !(kind === 'sequence' && /^\d+:\d\d:/.test(text)))
      return [{ kind, text: match[1] ?? '' }, match[0].length];
  }
  return undefined;
}

/** Where the code starts, or else the text of debug output. */
function endOfPrefix(text: string): number | undefined {
  const end = text.includes('%') ? text.slice(0, LONGEST_PREFIX).search(/%[A-Z]/) : -1;
  if (end >= 0 && CODE.test(text.slice(end))) return end;
  return startsWithDigit(text) ? DEBUG_PREFIX.exec(text)?.[0].length : undefined;
}

/** The parts before the code, unless something else stands there, as when a message only quotes a code. */
function partsOf(rest: string, end = endOfPrefix(rest)): { parts: Part[]; code: string } | undefined {
  if (end === undefined) return undefined;
  const parts: Part[] = [];
  let text = rest.trimStart();
  while (text.length > rest.length - end) {
    const [part, length = 0] =
      nextPart(
        text,
        parts.some(({ kind }) => kind === 'sequence'),
      ) ?? [];
    if (!part) return undefined;
    parts.push(part);
    text = text.slice(length);
  }
  // A bare word is a host only beside a time or a card, or at the very start.
  const isStray = parts.some(
    ({ kind }, index) =>
      kind === 'host' &&
      parts[index - 1]?.kind !== 'time' &&
      parts[index + 1]?.kind !== 'card' &&
      parts[index + 1]?.kind !== 'time' &&
      !/^\S+ +:/.test(rest),
  );
  return isStray ? undefined : { parts, code: text };
}

export function isConsoleLine(text: string): boolean {
  return CONSOLE_LINE.test(text) && partsOf(text) !== undefined;
}

/** Whether `NAME:` is the device's name, as it is after a counter or before the device's time, and not a tag. */
function namesDevice(message: Message, parts: Part[], index: number, code: string): boolean {
  if (
    parts[index - 1]?.kind === 'sequence' ||
    parts.slice(index).some(({ kind }) => kind === 'time' || kind === 'uptime')
  )
    return true;
  return message.draft.node === undefined && /^%(?:ASA|FTD|PIX|FWSM)-/.test(code);
}

/** IOS, IOS XE and XR, NX-OS and ASA, directly, behind a relay's header or as `show logging` prints them. */
export const cisco: Header = {
  recognises: ({ rest }) => partsOf(rest) !== undefined,
  read(message) {
    const { parts = [], code = '' } = partsOf(message.rest) ?? {};
    for (const [index, part] of parts.entries()) {
      const { kind, text } = part;
      if (part.kind === 'time') message.setDeviceTime(text, part.stamp);
      else if (kind === 'host' || (kind === 'name' && namesDevice(message, parts, index, code)))
        message.setOrigin(text);
      else if ((kind === 'name' || kind === 'process') && message.draft.resource === undefined) {
        const [name = '', id = '-'] = text.split(/[[\]]/);
        message.setProcess(name, id);
      } else if (text !== '') message.attributes.add(kind, text);
    }
    message.rest = code;
    const [, label, severity] = message.take(CODE) ?? [];
    if (label === undefined) return;
    message.draft.label = label;
    message.draft.severity = SEVERITIES[Number(severity)];
  },
};
