import { BOUNDARY_LINE, COMMAND_LINE, HEADER_LINE, opensEntries, RULE_LINE, SESSION_LINE } from '../marks.js';
import type { Lines } from '../tidy/layer.js';
import { couldBeWrapped } from '../parse/wrapping.js';
import { mayBeHost, type Caption } from './names.js';
import { hostPrefixOf, opensPrefixedEntries, type HostPrefix } from './styles.js';

/** One host's share of the lines. */
export interface HostLines extends Lines {
  /** Takes a row that needs no tidying. */
  plainRow(text: string, number: number): void;
  /** Called when another host's line arrives, which means that this host's last line is complete. */
  flushRow(): void;
}

const NARROWEST_TERMINAL = 40;

/** Hands each line to the host that its prefix names. Tools such as dsh may interleave them. */
export class HostRouter implements Lines {
  readonly unnamed: HostLines;
  readonly #hosts = new Map<string, HostLines>();
  /**
   * The first prefix seen for each host whose prefix is in no known format. It shows whether a following space is
   * part of it.
   */
  readonly #loose = new Map<string, string>();
  /** Those that have had lines since the last cut. */
  readonly #busy = new Set<HostLines>();
  #last: HostLines;
  /** The line before, if it had a prefix. */
  #above: { text: string; opensListing: boolean } | undefined;
  #longest = 0;
  /** `pssh -P` puts the prefix on the first line of each piece of output only. */
  #isSticky = false;

  constructor(private readonly open: (name: string) => HostLines) {
    this.unnamed = this.#last = open('');
  }

  get isIdle(): boolean {
    return this.#hosts.size === 0;
  }

  get isInEntry(): boolean {
    return this.#last.isInEntry;
  }

  line(text: string, number: number): void {
    const isEntryText = this.#last === this.unnamed && this.isInEntry && this.isIdle;
    const prefix = isEntryText ? undefined : hostPrefixOf(text);
    if (!prefix || !(this.#isKnown(prefix) || opensPrefixedEntries(text))) {
      const goesOn = this.#continuesLast(text, prefix?.isLoose === false);
      this.#above = undefined;
      return this.#send(goesOn ? this.#last : this.unnamed, text, number);
    }
    const { name } = prefix;
    if (prefix.isLoose && !this.#loose.has(name)) this.#loose.set(name, text.slice(0, -prefix.rest.length));
    const exact = this.#loose.get(name);
    const rest = exact !== undefined && text.startsWith(exact) ? text.slice(exact.length) : prefix.rest;
    // `ERROR: ` and `stdout: ` are prefixes too, but no hosts.
    const host = this.#hosts.get(name) ?? (mayBeHost(name) ? this.#add(name) : this.unnamed);
    this.#hosts.set(name, host);
    this.#above = { text, opensListing: HEADER_LINE.test(rest) || RULE_LINE.test(rest) };
    this.#longest = Math.max(this.#longest, text.length);
    this.#send(host, rest, number);
  }

  endListing(): void {
    this.#busy.add(this.unnamed);
    for (const host of this.#busy) host.endListing();
    this.#busy.clear();
    this.#last = this.unnamed;
    this.#above = undefined;
    this.#isSticky = false;
  }

  caption(caption: Caption): void {
    // Under `pssh -P` a caption follows its host's output, while other hosts are in mid-entry.
    if (this.#isSticky) this.#turnTo(this.unnamed);
    else this.endListing();
    this.unnamed.caption(caption);
  }

  refuse(error: Error): void {
    this.unnamed.refuse(error);
  }

  #isKnown({ name, isLoose }: HostPrefix): boolean {
    // Where only a first line had the prefix, a later one that starts with the name is data.
    return isLoose ? this.#loose.has(name) && !this.#isSticky : this.#hosts.has(name);
  }

  #add(name: string): HostLines {
    // Once prefixes appear, the previous caption no longer applies to unprefixed lines.
    this.unnamed.caption({ hosts: [], source: 'tool' });
    return this.open(name);
  }

  /** Whether a line with no host's prefix belongs to the host of the line before. */
  #continuesLast(text: string, hasOtherPrefix: boolean): boolean {
    if (this.#last === this.unnamed) return false;
    if (COMMAND_LINE.test(text) || SESSION_LINE.test(text)) return (this.#isSticky = false);
    const above = this.#above;
    if (BOUNDARY_LINE.test(text)) this.#isSticky ||= above?.opensListing === true && !HEADER_LINE.test(text);
    if (this.#isSticky) return true;
    if (!above || hasOtherPrefix || opensEntries(text) || this.#longest < NARROWEST_TERMINAL) return false;
    return couldBeWrapped(above.text, text, this.#longest);
  }

  #turnTo(host: HostLines): void {
    if (host !== this.#last) this.#last.flushRow();
    this.#last = host;
  }

  #send(host: HostLines, text: string, number: number): void {
    this.#turnTo(host);
    this.#busy.add(host);
    host.line(text, number);
  }
}
