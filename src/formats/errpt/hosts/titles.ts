import { isLocalhost } from '../../../entry/versions.js';
import { COMMAND_LINE, FRAME_LINE, HOST, hostNamedBy, SESSION_LINE } from '../marks.js';
import { looksLikeHost, mayBeHost, type Caption, type HostNames } from './names.js';

/** A line that a shell loop may print for each host. `shape` is the line without the name. */
export interface Title {
  name: string;
  shape: string;
}

const LONGEST_TITLE = 300;
const ORNAMENT = String.raw`[\s=#*+~_<>[\]():.,|-]`;
const LEAD = String.raw`(?:[a-z-]{1,20} ){0,4}(?:on|for|from|of|to|host|hostname|server|node|lpar|system|checking|processing|errpt)[ :=]{1,4}`;
const TITLE = new RegExp(
  String.raw`^(${ORNAMENT}{0,100}(?:${LEAD})?)([a-z\d](?:[\w.-]{0,98}[a-z\d])?)((?: errpt| errors)?${ORNAMENT}{0,100})$`,
  'i',
);
/** What `date` prints, or a date in figures. */
const DATE = String.raw`(?:[A-Z][a-z]{2} ){2} ?\d\d? [\d:]{8} (?:\S{1,6} )?\d{4}|\d{4}-\d\d-\d\d(?:[ T][\d:]{5,8})?`;
/** A date or an address beside the name differs from title to title. */
const ASIDE = new RegExp(String.raw` (?:(?:at|on|-) )?\(?(?:${DATE})\)?| \([\d.]{7,15}\)`);
const DATE_ALONE = new RegExp(`^(?:${DATE})$`);
const LOOP = /\bfor \w{1,32} in ([\w. -]{1,1000}?) ?(?:;|$)/;
const IS_HOST = new RegExp(`^${HOST}$`);

function shapeOf(text: string): Title | undefined {
  const [, before, name, after] = (text.length <= LONGEST_TITLE && TITLE.exec(text.replace(ASIDE, ''))) || [];
  // A banner may be padded to one width, whatever the length of the name.
  const shape = `${before} ${after}`.replace(/(\W)\1{3,}/g, '$1$1$1$1').trim();
  return name === undefined ? undefined : { name, shape };
}

/** The title on a line, if its name resembles a host's. */
export function titleOf(text: string): Title | undefined {
  const title = shapeOf(text);
  return title && looksLikeHost(title.name) ? title : undefined;
}

/** Whether a line only accompanies a title: a frame around it, or the date. */
export function isBesideTitle(text: string): boolean {
  return FRAME_LINE.test(text) || DATE_ALONE.test(text);
}

/** A banner with a plain word in it. Reports capitalise their sections, and hosts' names are in lower case. */
function isBannerOfWord({ name, shape }: Title): boolean {
  return (
    /^[^\w\s]{2,} .*[^\w\s]{2}$/.test(shape) &&
    /^[a-z][a-z-]+$/.test(name) &&
    name.split('-').every(mayBeHost)
  );
}

/** Whether a line is the title `model` with another name in it. */
export function isTitleLike(text: string, model: string): boolean {
  const [title, other] = [shapeOf(text), titleOf(model)];
  if (!title || title.shape !== other?.shape) return false;
  // Detail Data is full of single words, and of names that end in a colon.
  return (
    title.shape.length > 1 || (looksLikeHost(title.name) && title.name.slice(0, 3) === other.name.slice(0, 3))
  );
}

/** Reads the lines between listings, to find which host the next listing belongs to. */
export class Titles {
  /** The caption from a tool such as Ansible. It applies until the next caption or prompt. */
  #ofTool: Caption | undefined;
  #pending: Caption | undefined;
  /** Whether the next line that is no entry cancels the pending caption. */
  #isPendingWeak = false;
  #shape: string | undefined;
  #lastText = '';
  /** The words that a `for` at a prompt runs over. */
  #looped: string[] = [];

  constructor(
    private readonly names: HostNames,
    /** What a prefix on every line says. */
    private readonly ofPrefix: Caption | undefined,
  ) {}

  caption(caption: Caption): void {
    this.names.count(caption);
    this.#ofTool = caption;
    this.#pending = this.#shape = undefined;
    this.#lastText = '';
  }

  /** Whether the line has the shape of a title seen before. */
  isRepeatedIn(text: string): boolean {
    if (this.#shape === undefined) return false;
    const title = shapeOf(text);
    return title?.shape === this.#shape && (title.shape !== '' || this.#isHost(title.name));
  }

  /** Returns whether the line heads another listing. */
  read(text: string): boolean {
    // grep puts the same file name before every row.
    if (text === this.#lastText && text.endsWith(':')) return false;
    if (isBesideTitle(text)) return false;
    this.#lastText = text;
    if (this.#isPendingWeak) this.#pending = undefined;
    this.#isPendingWeak = false;
    const loop = /\bssh\b|\brsh\b|; ?do\b/.test(text) ? LOOP.exec(text)?.[1] : undefined;
    if (loop) this.#looped = loop.split(' ').filter((word) => IS_HOST.test(word) && mayBeHost(word));
    const isCommand = COMMAND_LINE.test(text);
    if (isCommand || (SESSION_LINE.test(text) && /[#$>]/.test(text.replace(/^[\s>|]+/, ''))))
      this.#ofTool = undefined;
    const named = hostNamedBy(text);
    if (named !== undefined) return this.#name(named, isCommand ? 'prompt' : 'title');
    const title = isCommand ? undefined : shapeOf(text);
    if (title && this.#isHost(title.name)) {
      this.#shape = title.shape;
      // A lone word may be any command's output, so it counts only directly above a listing.
      this.#isPendingWeak = title.shape.length <= 1;
      this.#name(title.name, 'title');
      if (this.#pending) this.#pending.shape = title.shape;
      return true;
    }
    if (title && isBannerOfWord(title) && !this.#ofTool) {
      this.#pending = {
        hosts: isLocalhost(title.name) ? [] : [title.name],
        source: 'word',
        shape: title.shape,
      };
      return (this.#isPendingWeak = true);
    }
    if (title === undefined || title.shape !== this.#shape) return false;
    // The title of the loop's next iteration, but its name does not look like a host name.
    this.#pending = { hosts: [], source: 'title' };
    return true;
  }

  /** The caption of the listing that begins here. */
  take(): Caption | undefined {
    const caption = this.ofPrefix ?? this.#pending ?? this.#ofTool;
    if (caption) this.names.countListing(caption);
    if (this.#pending?.source === 'prompt') this.#pending = undefined;
    this.#isPendingWeak = true;
    return caption;
  }

  #isHost(name: string): boolean {
    return looksLikeHost(name) || this.#looped.includes(name);
  }

  #name(name: string, source: Caption['source']): boolean {
    const isSameHost = (host: string): boolean => host.split('.')[0] === name.split('.')[0];
    if (this.#ofTool?.hosts.some(isSameHost)) this.#pending = undefined;
    else this.#pending = { hosts: isLocalhost(name) ? [] : [name], source };
    if (this.#pending && source === 'title' && !this.#isPendingWeak) {
      this.names.count(this.#pending);
      // The tool's host ran a loop over other hosts, so its name does not apply to their listings.
      this.#ofTool = undefined;
    }
    return true;
  }
}
