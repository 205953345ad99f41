import type { Draft } from '../../../entry/entry.js';
import type { ReadContext } from '../../context.js';

/** Why a detail entry has no usable host name. */
export type MissingHost = 'blank' | 'localhost';

/**
 * The hosts named by a line above a listing. A tool's caption is reliable, a title likely, and a prompt may show a
 * jump host.
 */
export interface Caption {
  /** Several if they had identical output. Empty if the line has no name that can be trusted. */
  hosts: string[];
  source: 'tool' | 'title' | 'prompt' | 'word';
  /** The title with the name removed. A plain word counts as a host only if a title of the same shape names another. */
  shape?: string;
}

const NOT_HOSTS = [
  // Devices, volume groups, identifiers and labels, which a loop may also run over.
  /^(?:hdisk(?:power)?|hd|ent?|et|fcs|fscsi|v?scsi|v?fchost|vhost|sissas|sas|rmt|cd|proc|mem|sys|sysplanar|inet|pci|lv|fslv|loglv|tty|dac|dar)\d+$/,
  /vg\d*$|^[0-9A-F]{8}$|^[A-Z\d]+_[A-Z\d_]+$/,
  /\.(?:txt|out|log|errpt|lst|sh|ksh|ya?ml|json)$/i,
  /^(?:day|week|month|step|part|page|run|section|phase|case|example|attempt|try|q|last|top|aix|v|power|jfs|ipv)[-_]?[\d.]+[hd]?$/i,
  /^(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)-?\d+$/i,
  /^(?:errpt|errlog|errors?|warn(?:ings?)?|info|debug|notice|critical|alerts?|notes?|std(?:out|err)|out(?:put)?|msg|message|results?|logs?|report|summary|details?|hardware|software|operator|permanent|temporary|disks?|network|system|before|after|today|yesterday|old|new|example|local|data|return|changes|description|text)$/i,
  /^(?:all|last|latest|recent|current|previous|first|second|daily|weekly|full|short|long|other|perm|temp|pend|perf|unkn|unknown|informational|faults?|failures?|events?|entries|adapters?|paths?|memory|storage|start|end|begin|pre|post)$/i,
];

/** Whether a word could be a host's name, where a tool would have put one. */
export function mayBeHost(name: string): boolean {
  return !NOT_HOSTS.some((pattern) => pattern.test(name));
}

/** Whether a word is a host's name by its looks alone: an address, a domain name, or letters with a number. */
export function looksLikeHost(name: string): boolean {
  return /^\d{1,3}(?:\.\d{1,3}){3}$|^[A-Za-z][\w-]*?(?:\d|\.[a-z\d-]+\.[a-z])/.test(name) && mayBeHost(name);
}

const MOST_SHAPES = 100;

/**
 * Decides which captions of one input name hosts. A single caption is weak evidence, but differing ones mark
 * different hosts.
 */
export class HostNames {
  readonly #names = new Set<string>();
  /** Up to two names for each shape of title. */
  readonly #byShape = new Map<string, Set<string>>();

  constructor(
    private readonly context: ReadContext,
    private readonly isLive: boolean,
  ) {}

  count({ hosts }: Caption): void {
    for (const host of hosts) if (this.#names.size < 2) this.#names.add(host);
  }

  /** Counts a caption that heads a listing. */
  countListing(caption: Caption): void {
    const {
      hosts: [host],
      source,
      shape,
    } = caption;
    if (source !== 'word') this.count(caption);
    if (shape === undefined || host === undefined) return;
    const names = this.#byShape.get(shape) ?? new Set();
    if (names.size < 2 && this.#byShape.size < MOST_SHAPES) this.#byShape.set(shape, names.add(host));
  }

  /** The hosts of a listing's entries that name none, or that say `localhost`. */
  hostsOf(caption: Caption | undefined, saysLocalhost = false): string[] {
    if (!caption) return [];
    const { hosts, source, shape = '' } = caption;
    const isOneOfSeveral = this.#byShape.get(shape)?.size === 2;
    if (source === 'word' || isOneOfSeveral) return isOneOfSeveral ? hosts : [];
    // A live input cannot wait to see whether other hosts follow.
    if (this.#names.size > 1 || (source === 'tool' && this.isLive)) return hosts;
    if (this.context.node !== undefined) return [];
    return source === 'tool' || (source === 'title' && saysLocalhost) ? hosts : [];
  }

  /** A detail entry belongs to one host, so it takes none from a caption that names several. */
  nameDetail(
    { draft, missingHost }: { draft: Draft; missingHost: MissingHost | undefined },
    caption: Caption | undefined,
  ): void {
    if (!missingHost || !caption) return;
    const [host, other] = this.hostsOf(caption, missingHost === 'localhost');
    if (other !== undefined)
      this.context.warn(
        `Line ${draft.line ?? 1}: this entry is headed by several hosts, so it was given none of them.`,
      );
    else if (host !== undefined) draft.node = host;
  }
}
