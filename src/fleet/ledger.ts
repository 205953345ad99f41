import { LogError } from '../entry/status.js';
import type { Change, Store } from '../log/store.js';
import { FIRST_HEAD, HEAD, isSegmentKey, journalKey, prefixOf, segmentKey } from './records.js';
import type { Document, Head, HostRecord, Journal, SilenceRecord } from './records.js';
import { Revision, type Contents } from './revision.js';
import { recordsOfRuns, type Values } from './run-records.js';
import { RunTable } from './run-table.js';
import { unpackSegment } from './segment.js';

const LOADED_AT_ONCE = 500;
/** Further behind than this, it is simpler to load everything. */
const MOST_JOURNALS = 64;

function headOf(text: string | undefined): Head {
  return text === undefined ? FIRST_HEAD : (JSON.parse(text) as Head);
}

function numbers(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

/** The keys of the segments that `to` has and `from` lacks, oldest first. */
function segmentsBetween(from: Head, to: Head): string[] {
  return numbers(Math.max(from.lastSegment + 1, to.firstSegment), to.lastSegment).map(segmentKey);
}

/**
 * A copy in memory of what is stored of one log's fleet. Every change is a commit that expects the head it
 * started from, so each happens once, however many instances try it and wherever one is killed.
 */
export class Ledger implements Contents {
  head = FIRST_HEAD;
  readonly hosts = new Map<string, HostRecord>();
  readonly runs = new RunTable();
  readonly silences = new Map<string, SilenceRecord>();
  /** The hosts and silences, by the keys of their records. */
  readonly #documents = new Map<string, HostRecord | SilenceRecord>();
  readonly #store: Store;
  readonly #prefix: string;
  #headText: string | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(store: Store, log: string) {
    this.#store = store;
    this.#prefix = prefixOf(log);
  }

  /** Whether this is the head that the copy was made at. */
  isAt(headText: string | undefined): boolean {
    return headText === this.#headText;
  }

  async refresh(): Promise<void> {
    const [headText] = await this.#get([HEAD]);
    if (!this.isAt(headText)) await this.#inTurn(() => this.#catchUp());
  }

  /** Commits what `plan` does to a revision, and plans again if another instance was first. */
  revise<Result>(plan: (revision: Revision) => Result | Promise<Result>): Promise<Result> {
    return this.#inTurn(async () => {
      for (;;) {
        await this.#catchUp();
        const revision = new Revision(this);
        const result = await plan(revision);
        try {
          await this.#commit(revision);
          return result;
        } catch (error) {
          if (!(error instanceof LogError && error.code === 'EBUSY')) throw error;
        }
      }
    });
  }

  /** Resolves once the work that was asked for has ended. */
  settle(): Promise<void> {
    return this.#inTurn(() => Promise.resolve());
  }

  async #commit(revision: Revision): Promise<void> {
    const documents = revision.documents();
    const runs = revision.changedRuns();
    const values = await recordsOfRuns(revision.head, this.runs, runs);
    const isSame = JSON.stringify(revision.head) === JSON.stringify(this.head);
    if (isSame && documents.size === 0 && revision.also.length === 0) return;
    const head: Head = { ...revision.head, revision: this.head.revision + 1 };
    const journal: Journal = { revision: head.revision, keys: [...documents.keys()] };
    documents.set(HEAD, head).set(journalKey(head.revision), journal);
    for (const [key, document] of documents) values.set(key, document && JSON.stringify(document));
    await this.#store.commit([
      { do: 'expect', key: this.#prefix + HEAD, value: this.#headText },
      ...revision.also,
      ...[...values].map(([key, value]): Change => ({ do: 'record', key: this.#prefix + key, value })),
    ]);
    this.runs.apply(runs);
    for (const [key, document] of documents) this.#keep(key, document);
    this.#moveTo(values.get(HEAD));
  }

  async #catchUp(): Promise<void> {
    for (;;) {
      const [headText] = await this.#get([HEAD]);
      if (this.isAt(headText)) return;
      const loaded: Values = new Map();
      const target = headOf(headText);
      if (target.revision > this.head.revision && (await this.#replay(this.head, target, loaded)))
        this.#apply(loaded, this.head);
      else await this.#reload();
    }
  }

  /** Loads what has changed since `from`, up to the stored head. False if the journals do not reach back far enough. */
  async #replay(from: Head, target: Head, loaded: Values): Promise<boolean> {
    if (target.revision < from.revision || target.revision - from.revision > MOST_JOURNALS) return false;
    const wanted = numbers(from.revision + 1, target.revision);
    const journals = (await this.#get(wanted.map(journalKey))).map((text) =>
      text === undefined ? undefined : (JSON.parse(text) as Journal),
    );
    if (journals.some((journal, index) => journal?.revision !== wanted[index])) return false;
    const changed = journals.flatMap((journal) => journal?.keys ?? []);
    const keys = [...new Set([HEAD, ...changed, ...segmentsBetween(from, target)])];
    const values = await this.#get(keys);
    for (const [index, key] of keys.entries()) loaded.set(key, values[index]);
    const reached = headOf(loaded.get(HEAD));
    return reached.revision === target.revision || this.#replay(target, reached, loaded);
  }

  /** The records are read in several steps, so the journals then mend what changed meanwhile. */
  async #reload(): Promise<void> {
    const headNow = async (): Promise<Head> => headOf((await this.#get([HEAD]))[0]);
    const from = await headNow();
    const loaded: Values = new Map([...this.#documents.keys()].map((key) => [key, undefined]));
    for (let after: string | undefined = ''; after !== undefined;) {
      const records = await this.#store.records.list(this.#prefix, { after, limit: LOADED_AT_ONCE });
      for (const { key, value } of records) loaded.set(key.slice(this.#prefix.length), value);
      after = records[LOADED_AT_ONCE - 1]?.key;
    }
    if (await this.#replay(from, await headNow(), loaded)) this.#apply(loaded, FIRST_HEAD);
  }

  /** `loaded` has all that changed since `from`. */
  #apply(loaded: Values, from: Head): void {
    const head = headOf(loaded.get(HEAD));
    if (head.firstSegment > from.lastSegment && this.runs.size > 0) this.runs.clear();
    for (const key of segmentsBetween(from, head)) {
      const value = loaded.get(key);
      if (value === undefined)
        throw new LogError('LE_ERR_INVFILE', `The record ${this.#prefix}${key} is missing.`);
      this.runs.apply(unpackSegment(value));
    }
    for (const [key, value] of loaded)
      if (!isSegmentKey(key))
        this.#keep(key, value === undefined ? undefined : (JSON.parse(value) as Document));
    this.#moveTo(loaded.get(HEAD));
  }

  #moveTo(headText: string | undefined): void {
    this.head = headOf(headText);
    this.#headText = headText;
  }

  #keep(key: string, document: Document | undefined): void {
    const old = this.#documents.get(key);
    this.#documents.delete(key);
    if (old && 'endsAt' in old) this.silences.delete(old.id);
    else if (old) this.hosts.delete(old.node);
    if (!document || 'revision' in document) return;
    this.#documents.set(key, document);
    if ('endsAt' in document) this.silences.set(document.id, document);
    else this.hosts.set(document.node, document);
  }

  #get(keys: string[]): Promise<(string | undefined)[]> {
    return this.#store.records.get(keys.map((key) => this.#prefix + key));
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = this.#turn.then(work);
    this.#turn = done.catch(() => undefined);
    return done;
  }
}
