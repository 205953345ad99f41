import type { Draft } from '../entry/entry.js';
import { packEntries } from '../entry/packed.js';
import { LogError } from '../entry/status.js';
import { AUDIT_LOG, type Change, type Store } from '../log/store.js';
import type { Expression } from '../match/expression.js';
import { printExpression } from '../match/print.js';
import { HIDDEN, withoutSecrets } from '../runtime/secrets.js';
import { NAMED_TOKEN } from './named-tokens.js';

export interface Details {
  log?: string | undefined;
  filter?: Expression | undefined;
  count?: number | undefined;
  [attribute: string]: Expression | string | number | boolean | undefined;
}

export interface Actor {
  actor: string;
  address: string;
}

/** Refused logins are counted into one audit entry, which is written at most this often. */
const REFUSALS_MS = 60_000;
const LISTED_ADDRESSES = 20;
/** The ways to cut a text into words, the coarsest first. A token may itself hold punctuation. */
const WORDS = [/[^\s"]+/g, /[\w.~+/-]+=*/g, /[\w+/-]+/g, /[\w-]+/g, /[A-Za-z0-9]+/g];

/** Writes the log of who did what. */
export class Audit {
  readonly #store: Store;
  readonly #isToken: (word: string) => boolean;
  #opening: Promise<void> | undefined;
  #refusals = { count: 0, addresses: new Set<string>() };
  #refusalsSavedAt = -Infinity;

  constructor(store: Store, isToken: (word: string) => boolean) {
    this.#store = store;
    this.#isToken = isToken;
  }

  /** Makes the log if the store has none. */
  open(): Promise<void> {
    const create = (): Promise<void> => this.#store.createLog(AUDIT_LOG);
    return (this.#opening ??= this.#store
      .describeLog(AUDIT_LOG)
      .then(() => undefined, create)
      .catch((error: unknown) => {
        if (error instanceof LogError && error.code === 'EEXIST') return;
        this.#opening = undefined;
        throw error;
      }));
  }

  /** The record of an action, to be committed with the action itself. */
  async record(label: string, who: Actor, details: Details): Promise<Change[]> {
    await this.open();
    const all: Details = { ...details, ...who };
    const given = Object.entries(all).flatMap(([name, value]): [string, string][] =>
      value === undefined
        ? []
        : [[name, this.#withoutTokens(typeof value === 'object' ? printExpression(value) : String(value))]],
    );
    const attributes = Object.fromEntries(given);
    const { actor = '', name, count, log } = attributes;
    const about = [name, count === undefined ? undefined : `count ${count}`, log && `log ${log}`]
      .filter(Boolean)
      .join(', ');
    const draft: Draft = {
      ...{
        label,
        class: 'O',
        severity: label === 'LOGIN_REFUSED' ? 'warning' : 'notice',
        facility: 'audit',
        resource: 'errlogd',
      },
      description: `${actor}: ${label.toLowerCase().replaceAll('_', ' ')}${about && ` (${about})`}`,
      // Words are searched for in the detail, and not in attributes.
      detail: given.map(([key, value]) => `${key}: ${value}`).join('\n'),
      attributes,
    };
    return [{ do: 'append', log: AUDIT_LOG, entries: packEntries([draft]) }];
  }

  countRefusal(address: string): void {
    this.#refusals.count++;
    if (this.#refusals.addresses.size < LISTED_ADDRESSES) this.#refusals.addresses.add(address);
  }

  /** Writes the refusals that were counted, if that is due or `now` is set. They are kept if it fails. */
  async saveRefusals(now = false): Promise<void> {
    const { count, addresses } = this.#refusals;
    if (count === 0 || (!now && performance.now() - this.#refusalsSavedAt < REFUSALS_MS)) return;
    const who = { actor: 'unknown', address: [...addresses].join(' ') };
    await this.#store.commit(await this.record('LOGIN_REFUSED', who, { count }));
    this.#refusalsSavedAt = performance.now();
    this.#refusals.count -= count;
    if (this.#refusals.count === 0) addresses.clear();
  }

  /** Removes tokens from a text. A filter may hold one, for example to clear the entry that leaked it. */
  #withoutTokens(text: string): string {
    const hide = (word: string): string => (this.#isToken(word) ? HIDDEN : word);
    return withoutSecrets(
      WORDS.reduce((rest, word) => rest.replace(word, hide), text.replace(NAMED_TOKEN, HIDDEN)),
    );
  }
}
