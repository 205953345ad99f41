import { setMaxListeners } from 'node:events';
import { LogError, messageOf } from '../entry/status.js';
import type { Job, JobLogger } from '../log/leadership.js';
import type { Logs } from '../log/logs.js';
import { pause } from '../runtime/pause.js';
import { Audit } from './audit.js';
import { callerOf, type Caller } from './caller.js';
import { NamedTokens } from './named-tokens.js';
import { Throttle } from './throttle.js';
import type { Scope, Tokens } from './tokens.js';
import type { Ability } from './types.js';

/** How soon an instance learns that a token was revoked or has expired. */
const POLL_MS = 1000;
const POLLS_BETWEEN_SAVES = 30;

export interface SingleSignOn {
  /** The header in which a proxy names the user. */
  header: string;
  can: Ability[];
  isProxy: (address: string) => boolean;
}

/** A token that is listed under both read and write may also acknowledge. */
function unnamedCaller(scopes: readonly Scope[]): Caller {
  const held = scopes.includes('admin') ? ['admin' as const] : [...new Set(scopes)];
  return callerOf({
    name: `${held.join(' and ')} token`,
    can: held.length > 1 ? [...held, 'acknowledge'] : held,
  });
}

export function unauthorized(problem: string): LogError {
  return new LogError('EACCES', `${problem}. Send "Authorization: Bearer TOKEN".`, { status: 401 });
}

/** Tells who a token stands for, whether it came from a variable or was made by an admin. */
export class Authenticator implements Job {
  readonly named: NamedTokens;
  readonly audit: Audit;
  readonly singleSignOn: SingleSignOn | undefined;
  readonly #tokens: Tokens;
  readonly #throttle: Throttle;
  readonly #unnamed = new Map<string, Caller>();
  readonly #listeners: (() => void)[] = [];
  readonly #stopper = new AbortController();
  #polling: Promise<void> | undefined;
  #hasHadNamed = false;

  constructor(logs: Logs, tokens: Tokens, singleSignOn?: SingleSignOn) {
    const changed = (): void => {
      this.#hasHadNamed ||= this.named.size > 0;
      for (const listener of this.#listeners) listener();
    };
    const hasOtherAdmin = (): boolean => tokens.hasAdmin || !!singleSignOn?.can.includes('admin');
    this.named = new NamedTokens(logs, hasOtherAdmin, changed);
    this.audit = new Audit(logs.store, (word) => tokens.scopesOf(word).length > 0);
    this.singleSignOn = singleSignOn;
    this.#tokens = tokens;
    this.#throttle = new Throttle(logs.limits.wrongTokens);
    // Each delayed refusal adds a listener. The throttle limits how many there are.
    setMaxListeners(0, this.#stopper.signal);
    tokens.onReplace(changed);
  }

  /** Whether requests need credentials. Once true, it stays true until a restart, even if every token is revoked. */
  get required(): boolean {
    return this.#tokens.required || this.#hasHadNamed || this.singleSignOn !== undefined;
  }

  /** Calls `listener` whenever a caller may have lost its rights. */
  onChange(listener: () => void): void {
    this.#listeners.push(listener);
  }

  /** Looks only at the tokens in memory, and does not read the store. */
  callerFor(token: string): Caller | undefined {
    const named = NamedTokens.looksLikeOne(token) ? this.named.find(token) : undefined;
    if (named) return named === 'expired' ? undefined : named;
    const scopes = this.#tokens.scopesOf(token);
    if (scopes.length === 0) return undefined;
    const key = scopes.join();
    if (!this.#unnamed.has(key)) this.#unnamed.set(key, unnamedCaller(scopes));
    return this.#unnamed.get(key);
  }

  /** For a token that `callerFor` does not know: another instance may just have made it. Refuses it otherwise. */
  async refreshAndFind(token: string, address: string): Promise<Caller> {
    if (NamedTokens.looksLikeOne(token)) await this.named.refresh();
    const caller = this.callerFor(token);
    if (caller) return caller;
    this.audit.countRefusal(address);
    await this.#throttle.slow(address, this.#stopper.signal);
    throw unauthorized(
      this.named.find(token) === 'expired' ? 'The token has expired' : 'The token is not known',
    );
  }

  /** Must resolve before any request is taken: until then, it is not known whether tokens are needed. */
  async start(logger: JobLogger): Promise<void> {
    await this.named.refresh();
    // A full disk must not keep the logs from being read. Each action tries again.
    await this.audit
      .open()
      .catch((error: unknown) =>
        logger.warn({ reason: messageOf(error) }, 'the audit log could not be made'),
      );
    this.#polling = this.#poll(this.#stopper.signal);
  }

  async stop(): Promise<void> {
    this.#stopper.abort();
    await this.#polling;
  }

  /** A store that is down is reported by /ready, and the next round tries again. */
  async #poll(signal: AbortSignal): Promise<void> {
    for (let round = 1, isLast = false; !isLast; round++) {
      await pause(POLL_MS, signal);
      isLast = signal.aborted;
      await Promise.allSettled([
        isLast ? undefined : this.named.refresh(),
        this.audit.saveRefusals(isLast),
        isLast || round % POLLS_BETWEEN_SAVES === 0 ? this.named.saveUse() : undefined,
      ]);
    }
  }
}
