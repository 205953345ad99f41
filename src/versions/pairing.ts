import type { Entry } from '../entry/entry.js';
import { draftOf, parseMembers, rowOf, type PackedRow } from '../entry/packed.js';
import { FORMS, formOf, identityTime, type Form } from '../entry/versions.js';
import { areOneEvent, isFuller, merged, minuteOf, versionOf, type Version } from './compare.js';
import { VersionIndex } from './version-index.js';

/** An entry is this host's if it has either of them. */
export interface SoughtHost {
  node: string;
  machineId: string | undefined;
}

/** For each minute, the hosts whose stored entries of that minute may be versions of a write's rows. */
export type Neighbourhood = Map<number, SoughtHost[]>;

export interface Replacement {
  sequence: number;
  by: number;
  /** The version that stands for it once the write is done. */
  successor: number;
}

/** The rows accepted so far for one minute. While they are all new and of one form, none can pair with another. */
interface UniformMinute {
  form: Form;
  rows: [PackedRow, sequence: number][];
}

interface Host extends SoughtHost {
  /** What its Machine Id adds to the identity of a detail entry. Empty if it has none. */
  suffix: string;
  /** The minutes in which the log has been searched for its entries. */
  searched: Set<number>;
}

const FULLEST_FIRST = FORMS.toReversed();
/** A detail entry's identity, but for the host at its end. */
const BEFORE_HOST = /^\w{10}d\d+ \w* /;
/** `errlogd import` digests an entry, host included, into its identity. A scoped token adds a hash of its scope. */
const SCOPED_IMPORT = /^([0-9a-z]{10}i[\w-]{27}) [\w-]{22}$/;
const MACHINE_ID = /,"machineId":"(\w{1,64})"/;

/** The identity that records that an entry has been paired with a version of this form. */
function markOf({ timestamp, sequence }: Version, form: Form): string {
  return `${identityTime(timestamp)}p${sequence} ${form}`;
}

/** What a replaced entry is served as. */
export function replacedLine(line: string, by: number): string {
  return `${line.slice(0, -1)},"replacedBy":${by}}\n`;
}

/**
 * Decides, within one write, which rows are versions of the same event. Each batch goes through `preparePairing`,
 * and then each row through `place`. At the end the store saves `marks` as identities and applies `replacements`.
 */
export class Pairing {
  readonly marks: string[] = [];
  readonly #replacedBy = new Map<number, number>();
  readonly #hosts = new Map<string, Host>();
  readonly #minutes = new Map<number, UniformMinute | 'mixed'>();
  readonly #versions = new VersionIndex();
  readonly #added = new Set<number>();
  /** For each identity to check, what to do if the log has it. */
  readonly #onKnown = new Map<string, () => void>();
  /** Rows that the log knows by an identity without the Machine Id, as format 1 wrote them. */
  readonly #formerlySeen = new Set<PackedRow>();
  /** Rows that it knows under `localhost`, which format 1 kept whatever host the sender named. */
  readonly #seenAsLocalhost = new Set<PackedRow>();
  /** Rows that were imported before, with a token that had no scope. */
  readonly #seenUnscoped = new Set<PackedRow>();

  get identitiesToCheck(): string[] {
    return [...this.#onKnown.keys()];
  }

  get replacements(): Replacement[] {
    const successors = new Map<number, number>();
    return [...this.#replacedBy].reverse().map(([sequence, by]) => {
      const successor = successors.get(by) ?? by;
      successors.set(sequence, successor);
      return { sequence, by, successor };
    });
  }

  /** Adds the Machine Id to the rows' identities. */
  identify(rows: PackedRow[]): void {
    for (const row of rows)
      if (row.form === 'detail' && row.identity) row.identity += this.#hostOf(row).suffix;
  }

  /** Adds a row's possible earlier identities to `identitiesToCheck`. They have the same prefix as its own. */
  checkOtherIdentities(row: PackedRow): void {
    const suffix = row.form === 'detail' ? this.#hostOf(row).suffix : '';
    const bare = row.identity?.slice(0, row.identity.length - suffix.length) ?? '';
    const unscoped = row.isConfined && SCOPED_IMPORT.exec(bare)?.[1];
    if (unscoped) this.#checkIdentity(unscoped, row, this.#seenUnscoped);
    if (!bare || !suffix) return;
    this.#checkIdentity(bare, row, this.#formerlySeen);
    const unnamed = row.isConfined ? undefined : BEFORE_HOST.exec(bare)?.[0];
    if (unnamed) this.#checkIdentity(`${unnamed}localhost`, row, this.#seenAsLocalhost);
  }

  /** Where the log has yet to be searched for other versions of the rows. */
  neighbourhoodOf(rows: PackedRow[]): Neighbourhood {
    const neighbourhood: Neighbourhood = new Map();
    const seek = (host: Host, minute: number): void => {
      if (host.searched.has(minute)) return;
      host.searched.add(minute);
      if (!neighbourhood.get(minute)?.push(host)) neighbourhood.set(minute, [host]);
    };
    let allHosts: Set<Host> | undefined;
    for (const row of rows) {
      if (!row.form) continue;
      const minute = minuteOf(row.timestamp ?? 0);
      seek(this.#hostOf(row), minute);
      if (!this.#seenAsLocalhost.has(row)) continue;
      // The entry that was stored as localhost may be another machine's.
      allHosts ??= new Set(rows.filter(({ form }) => form).map((other) => this.#hostOf(other)));
      for (const host of allHosts) seek(host, minute);
    }
    return neighbourhood;
  }

  /** Those of the entries that `addStored` has not been given yet. */
  unknownOf(sequences: number[]): number[] {
    return sequences.filter((sequence) => !this.#added.has(sequence)).sort((a, b) => a - b);
  }

  addStored(entries: Entry[]): void {
    for (const entry of entries) {
      this.#added.add(entry.sequence);
      const form = formOf(entry);
      if (!form) continue;
      const version = versionOf(entry, Date.parse(entry.timestamp), form, entry.sequence);
      this.#markMixed(minuteOf(version.timestamp));
      this.#versions.add(version);
      for (const other of FORMS)
        this.#onKnown.set(markOf(version, other), () => version.pairedWith.add(other));
    }
  }

  applyKnown(known: string[]): void {
    for (const identity of known) this.#onKnown.get(identity)?.();
    this.#onKnown.clear();
  }

  /** The row to store as `sequence`: the one given, another if it replaces an entry, or none. */
  place(row: PackedRow, isUnseen: boolean, sequence: number): PackedRow | undefined {
    if (this.#seenUnscoped.delete(row)) return undefined;
    const { form, timestamp = 0 } = row;
    if (!form || (!isUnseen && form !== 'detail')) return isUnseen ? row : undefined;
    const isFormer = this.#formerlySeen.delete(row);
    const wasLocalhost = this.#seenAsLocalhost.delete(row);
    const minute = minuteOf(timestamp);
    const uniform = this.#minutes.get(minute) ?? { form, rows: [] };
    // Without a Machine Id, its identity differs from that of its twin.
    const isPlain =
      isUnseen && !isFormer && !wasLocalhost && (form !== 'detail' || this.#hostOf(row).suffix !== '');
    if (uniform !== 'mixed' && uniform.form === form && isPlain) {
      uniform.rows.push([row, sequence]);
      this.#minutes.set(minute, uniform);
      return row;
    }
    this.#markMixed(minute);

    const draft = draftOf(row);
    const version = versionOf(draft, timestamp, form, sequence);
    const sameNumber = this.#versions
      .numberedAs(version)
      .filter((other) => !other.isReplaced && (!row.isConfined || other.node === version.node));
    const sameEvent = sameNumber.findLast((other) => areOneEvent(version, other));
    // A known identity with no twin was cleared, unless it is known from another machine.
    if (!sameEvent && (!isUnseen || (isFormer && !sameNumber.some(({ node }) => node === version.node))))
      return undefined;
    if (wasLocalhost && sameNumber.length === 0) return undefined;
    const other = sameEvent ?? this.#partnerOf(version);
    if (!other) {
      this.#versions.add(version);
      return row;
    }
    // The upgrade alone must not make followers see an entry again.
    if (!isFuller(wasLocalhost ? { ...version, node: other.node } : version, other)) {
      this.#markPaired(other, form);
      return undefined;
    }
    const fuller = merged(draft, other);
    const successor = versionOf(fuller, timestamp, form, sequence);
    for (const pairedWith of [...other.pairedWith, other.form]) this.#markPaired(successor, pairedWith);
    other.isReplaced = true;
    this.#replacedBy.set(other.sequence, sequence);
    this.#versions.add(successor);
    const stored = rowOf(fuller);
    return {
      ...stored,
      mayRaiseSeverity: row.mayRaiseSeverity,
      body: `,"replaces":${other.sequence}${stored.body}`,
    };
  }

  #hostOf({ host: members }: PackedRow): Host {
    let host = this.#hosts.get(members);
    if (!host) {
      const { node = '', machineId } = parseMembers(members);
      const plainId = MACHINE_ID.exec(members)?.[1];
      host = { node, machineId, suffix: plainId ? `@${plainId}` : '', searched: new Set() };
      this.#hosts.set(members, host);
    }
    return host;
  }

  /** Adds the row to `known` if the log turns out to have the identity. */
  #checkIdentity(identity: string, row: PackedRow, known: Set<PackedRow>): void {
    const before = this.#onKnown.get(identity);
    this.#onKnown.set(identity, () => (before?.(), known.add(row)));
  }

  #partnerOf(version: Version): Version | undefined {
    for (const form of FULLEST_FIRST) {
      const waiting = this.#versions.alike(version, form);
      for (const other of waiting ?? []) {
        if (other.isReplaced || other.pairedWith.has(version.form)) waiting?.delete(other);
        else if (areOneEvent(version, other)) return other;
      }
    }
    return undefined;
  }

  #markPaired(version: Version, form: Form): void {
    if (form === version.form || version.pairedWith.has(form)) return;
    version.pairedWith.add(form);
    this.marks.push(markOf(version, form));
  }

  #markMixed(minute: number): void {
    const uniform = this.#minutes.get(minute);
    this.#minutes.set(minute, 'mixed');
    if (!uniform || uniform === 'mixed') return;
    for (const [row, sequence] of uniform.rows)
      this.#versions.add(versionOf(draftOf(row), row.timestamp ?? 0, uniform.form, sequence));
  }
}
