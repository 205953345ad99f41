import type { Draft } from '../../entry/entry.js';
import { LIMITS } from '../../entry/limits.js';
import { LogError, tooLarge } from '../../entry/status.js';
import { isLocalhost } from '../../entry/versions.js';
import type { Format, FormatReader, ReadSettings } from '../format.js';
import { InputCounts } from './listings/counts.js';
import { SpooledListings } from './listings/spooled.js';
import { HostReader } from './hosts/reader.js';
import { HostNames, type Caption } from './hosts/names.js';
import { expandNodeSet } from './hosts/node-sets.js';
import { HostRouter } from './hosts/router.js';
import { Titles } from './hosts/titles.js';
import { ListingReader, type ListingSink } from './listings/reader.js';
import { LiveListings } from './listings/live.js';
import { looksLikeErrpt } from './recognise.js';
import { Tidier } from './tidy/tidier.js';
import { hasBrokenMarks, wrapped } from './parse/wrapping.js';

/** Error messages that wrapped lines can cause. If the text is wrapped, they are replaced by one that says so. */
const SYMPTOM_OF_WRAPPING =
  /not errpt output|no errpt entry|is damaged|line under it|is not (?:a date|eight hex)/;

interface Host {
  lines: HostReader;
  reader: ListingReader;
  sink: ListingSink;
}

/**
 * The pipeline: tidy/ removes what surrounds errpt's lines, hosts/ routes them by host, split/ finds where entries
 * start and end, parse/ reads their fields, and listings/ orders them and gives them identities.
 */
class ErrptReader implements FormatReader {
  readonly spooled: SpooledListings | undefined;
  readonly #tidier: Tidier;
  readonly #counts: InputCounts;
  readonly #names: HostNames;
  /** One for each host prefix in the input, as in dsh output, and one for lines with no prefix. */
  readonly #hosts: Host[] = [];
  readonly #ready: Draft[] = [];

  constructor(
    private readonly head: string,
    private readonly settings: ReadSettings,
  ) {
    const { context, spool, isLive } = settings;
    this.#names = new HostNames(context, isLive);
    this.spooled = isLive ? undefined : new SpooledListings(context, spool, this.#names);
    this.#counts = new InputCounts(spool.capacity);
    this.#tidier = new Tidier(head, new HostRouter((name) => this.#open(name)), this.#counts);
  }

  *push(text: string, isLast: boolean): Generator<Draft> {
    try {
      this.#tidier.push(text, isLast);
      if (isLast) this.#end();
    } catch (error) {
      const isSymptom = error instanceof LogError && SYMPTOM_OF_WRAPPING.test(error.message);
      throw isSymptom && hasBrokenMarks(this.head) ? wrapped(undefined) : error;
    } finally {
      // A live input keeps what came before a refusal.
      yield* this.#ready.splice(0);
    }
  }

  pause(): Draft[] {
    for (const { lines, sink } of this.#hosts) {
      lines.flushRow();
      if (sink instanceof LiveListings && !this.#tidier.isInsideLine) lines.deliverEarly(sink);
    }
    return this.#ready.splice(0);
  }

  #end(): void {
    for (const { sink } of this.#hosts)
      if (sink instanceof LiveListings) sink.endLine = this.#tidier.nextLine;
    this.#tidier.end();
    for (const { reader } of this.#hosts) reader.flush();
    this.#tidier.report(this.settings.context);
    this.#counts.refuseIfEmpty();
  }

  /** `prefix` is empty, a host, or a set of hosts. */
  #open(prefix: string): HostReader {
    if (this.#hosts.length > LIMITS.listLength) {
      throw tooLarge(`One write takes dsh output from at most ${LIMITS.listLength} hosts. Split it.`);
    }
    const { settings } = this;
    const hosts = expandNodeSet(prefix);
    const [node] = hosts;
    const isOne = node !== undefined && hosts.length === 1 && !(isLocalhost(node) && settings.context.node);
    const context = isOne ? { ...settings.context, node } : settings.context;
    const caption: Caption | undefined = prefix
      ? { hosts: hosts.length > 1 ? hosts : [], source: 'tool' }
      : undefined;
    const titles = new Titles(this.#names, caption);
    const sink =
      this.spooled?.newSink() ??
      new LiveListings(context, settings.spool, this.#names, (draft) => this.#ready.push(draft));
    const reader = new ListingReader(context, this.#counts, sink, titles);
    const lines = new HostReader(reader, titles, (error) => settings.refuse(error));
    this.#hosts.push({ lines, reader, sink });
    return lines;
  }
}

/** Any mix of errpt's layouts: listing by listing as they come, and each listing oldest first. */
export const errpt: Format = {
  name: 'errpt',
  recognises: looksLikeErrpt,
  open: (head, settings) => new ErrptReader(head, settings),
};
