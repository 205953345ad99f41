import type { Draft } from '../../entry/entry.js';
import { SYSLOG_FACILITIES } from '../../entry/facility.js';
import { parseSeverity, SEVERITIES } from '../../entry/severity.js';
import type { ReadContext } from '../context.js';
import { Attributes } from '../json/attributes.js';
import { DAY_MS } from '../time/offsets.js';
import { readStamp, type Stamp } from './stamp.js';
import { resolveStamp } from './time.js';

/** One sender's way of writing what comes between the priority and the text. */
export interface Header {
  /**
   * `recognises` is called only for text that matches this, and a file of such lines is detected as syslog. It
   * must be anchored and have no flags or back-references, since headerTable joins these patterns into one.
   */
  opens?: RegExp;
  /** Looks at `message.rest`, and changes nothing. */
  recognises(message: Message): boolean;
  /** Parses the header and removes it from `message.rest`. It never throws. */
  read(message: Message): void;
}

const PRI = /^<(\d{1,3})> ?/;
const LARGEST_PRI = 191;
const FORWARDED = /^(?:Message forwarded from|From) (\S{1,255}):(?: +|$)/;
const TAG = /^([^\s:[\]]{1,128})(?:\[([^\s\]]{1,128})\](?:: ?| |$)|:(?: |$))/;
/** With no blank after it, a word and a colon may as well be a URL, a drive or a time. */
const TIGHT_TAG = /^([A-Za-z][\w./-]{1,47}):(?![/\\:\d])/;
/** `Backup Agent[12]:`. More than two words must start with a capital, or they are a sentence. */
const SPACED_TAG =
  /^([\w.-]{1,48} [\w.()-]{1,48}|[A-Z][\w.-]{0,47}(?: [A-Z\d(][\w.()-]{0,47}){2,4})\[(\d{1,10})\]:(?: |$)/;
const VERSIONED_TAG = /^([a-z][\w.-]{0,47}d) (v?\d{1,3}\.\d{1,3}(?:[.#-]\w{1,8}){0,2}):(?: |$)/;
/** AIX has two facilities of its own. */
const FACILITY_NAMES = new Set<string>([...SYSLOG_FACILITIES, 'caa', 'aso']);

/** A message that is being taken apart from the left. Whatever is not recognised stays in `rest`. */
export class Message {
  /** RFC 3164 gives a message with no PRI the priority 13. */
  readonly draft: Draft = { severity: 'notice', facility: 'user' };
  readonly attributes = new Attributes();
  /** The sender's offset from UTC in minutes, if its header gave one. */
  offset: number | undefined;
  readonly hasPriority: boolean;
  /** The time that the message starts with, after any priority. */
  readonly stamp: Stamp | undefined;

  constructor(
    public rest: string,
    readonly context: ReadContext,
  ) {
    this.hasPriority = this.takePriority();
    this.stamp = this.rest.startsWith('1 ') ? undefined : readStamp(this.rest);
  }

  take(pattern: RegExp): RegExpExecArray | null {
    const match = pattern.exec(this.rest);
    if (match) this.rest = this.rest.slice(match[0].length);
    return match;
  }

  takePriority(): boolean {
    const match = PRI.exec(this.rest);
    const priority = Number(match?.[1]);
    if (!match || priority > LARGEST_PRI) return false;
    this.rest = this.rest.slice(match[0].length);
    this.draft.severity = SEVERITIES[priority & 7];
    this.draft.facility = SYSLOG_FACILITIES[priority >> 3];
    return true;
  }

  /** Sets a priority that is spelled out, if both names are syslog's. */
  setPriority(facility: string, level: string): boolean {
    const severity = parseSeverity(level);
    if (!severity || !FACILITY_NAMES.has(facility)) return false;
    this.draft.severity = severity;
    this.draft.facility = facility;
    return true;
  }

  #setTime(stamp: Stamp): void {
    const { ms, offset } = resolveStamp(stamp, this.context);
    this.offset = offset;
    if (ms !== undefined) this.draft.timestamp = ms;
    else if (offset !== undefined || !/^[A-Za-z]+$/.test(stamp.zoneName ?? ''))
      this.keepWrongTime(stamp.text.trimEnd());
    else {
      this.attributes.add('timestamp', stamp.text.trimEnd());
      this.context.warn(
        `Times in the zone ${stamp.zoneName} were kept as attributes; their entries have the time of receipt. Say which zone it is with tz=.`,
      );
    }
  }

  /** Takes the time that the message starts with, if it has one. */
  takeTime(): boolean {
    if (!this.stamp) return false;
    this.#setTime(this.stamp);
    this.rest = this.rest.slice(this.stamp.text.length);
    return true;
  }

  /** Returns how much of the text was a time. */
  readTime(text: string): number {
    const stamp = readStamp(text);
    if (stamp) this.#setTime(stamp);
    return stamp?.text.length ?? 0;
  }

  /**
   * Sets the time that a device wrote in its text. If the header also has a time, this one wins only if the
   * device's clock is set and it gives the zone or year that the header lacks.
   */
  setDeviceTime(text: string, stamp = readStamp(text)): void {
    const { timestamp } = this.draft;
    if (stamp && timestamp === undefined) return this.#setTime(stamp);
    const isUsable = stamp && this.offset === undefined && !/^[*.]/.test(text);
    const { ms, offset } = isUsable ? resolveStamp(stamp, this.context) : {};
    const yearsApart = Math.abs((ms ?? NaN) - (timestamp ?? NaN)) / (365.25 * DAY_MS);
    const knowsYear = yearsApart > 0.5 && Math.abs(yearsApart - Math.round(yearsApart)) < 0.005;
    if (ms !== undefined && (offset !== undefined || knowsYear)) {
      if (this.stamp) this.attributes.add('relayTime', this.stamp.text.trimEnd());
      this.draft.timestamp = ms;
    } else {
      this.attributes.add('deviceTime', text.replace(/:? *$/, ''));
    }
  }

  /** A header's host. Of syslog-ng's `source@host/relay`, the first host is where the message began. */
  setHost(name: string): void {
    const origin =
      name.includes('@') || name.includes('/') ? /^(?:[^@/]*@)?([^@/]+)/.exec(name)?.[1] : undefined;
    this.draft.node = origin ?? name;
    if (origin !== undefined) this.attributes.add('hostChain', name);
  }

  /** Sets the name that a device gives itself, which is preferred to an address or a relay's name in the header. */
  setOrigin(name: string): void {
    const { node } = this.draft;
    if (node === name || node?.startsWith(`${name}.`)) return;
    if (node !== undefined) this.attributes.add('host', node);
    this.draft.node = name;
  }

  keepWrongTime(text: string): void {
    this.attributes.add('timestamp', text);
    this.context.warn(
      'A syslog time that does not exist was kept as an attribute; its entry has the time of receipt.',
    );
  }

  setProcess(name: string, id: string): void {
    if (name !== '-') this.draft.resource = name;
    if (/^(?:0|[1-9]\d{0,14})$/.test(id)) this.draft.pid = Number(id);
    else if (id !== '-') this.attributes.add('procid', id);
  }

  /** Each AIX relay puts its own prefix first, so the last one names the origin. */
  takeForwarded(): boolean {
    let prefix = this.take(FORWARDED);
    if (!prefix) return false;
    for (; prefix; prefix = this.take(FORWARDED)) this.draft.node = prefix[1];
    return true;
  }

  takeTag(): void {
    if (this.rest.startsWith('LABEL:')) return;
    const tag = this.take(TAG);
    if (tag) return this.setProcess(tag[1] ?? '-', tag[2] ?? '-');
    if (this.draft.node === undefined) return;
    const [, name, id = '-'] = this.take(TIGHT_TAG) ?? this.take(SPACED_TAG) ?? [];
    if (name !== undefined) return this.setProcess(name, id);
    const [, daemon, version = ''] = this.take(VERSIONED_TAG) ?? [];
    if (daemon === undefined) return;
    this.draft.resource = daemon;
    this.attributes.add('version', version);
  }
}
