import pg from 'pg';
import { messageOf } from '../../../entry/status.js';
import type { Protection, TlsPlan } from './tls.js';

type Attempt<Result> = (protection: Protection) => Promise<Result>;

const NO_TLS = 'The server does not support SSL connections';
const STARTING_OR_STOPPING = '57P03';

const STRICTER =
  "errlogd checks this server's certificate and name, which psql would not. Name its authority with sslrootcert=FILE and connect by a name in the certificate, or add uselibpqcompat=true beside sslmode in the URL to check only what psql does";

/** A server that is away, or too slow, would be no different with or without TLS. */
function isOutage(error: unknown): boolean {
  if (error instanceof pg.DatabaseError) return error.code === STARTING_OR_STOPPING;
  const { syscall } = error as NodeJS.ErrnoException;
  return (
    error instanceof AggregateError ||
    syscall === 'connect' ||
    syscall === 'getaddrinfo' ||
    messageOf(error).includes('timeout')
  );
}

/** Finds out, as psql does, which of the permitted protections the server takes. */
export class Negotiation {
  readonly #isStricterThanPsql: boolean;
  #protections: Protection[];
  #agreed: Protection | undefined;

  constructor({ protections, isStricterThanPsql }: TlsPlan) {
    this.#protections = protections;
    this.#isStricterThanPsql = isStricterThanPsql;
  }

  get preferred(): Protection {
    return this.#agreed ?? this.#protections[0] ?? 'host';
  }

  /** Tries them in their order, and remembers the one that worked. */
  async renew<Result>(attempt: Attempt<Result>): Promise<Result> {
    return this.#tryEach(this.#protections, async (protection) => {
      const result = await attempt(protection);
      this.#agreed = protection;
      // A server that has proved its name once must do so every time.
      if (protection === 'host') this.#protections = [protection];
      return result;
    });
  }

  /** Starts with the one that worked last, which spares a failed attempt for each connection. */
  connect<Result>(attempt: Attempt<Result>): Promise<Result> {
    return this.#tryEach(new Set([this.preferred, ...this.#protections]), attempt);
  }

  async #tryEach<Result>(protections: Iterable<Protection>, attempt: Attempt<Result>): Promise<Result> {
    const failures = new Map<string, unknown>();
    for (const protection of protections) {
      try {
        return await attempt(protection);
      } catch (error) {
        if (isOutage(error)) throw error;
        failures.set(messageOf(error), error);
      }
    }
    if (failures.size > 1) failures.delete(NO_TLS);
    const errors = [...failures.values()];
    if (this.#isStricterThanPsql && /certificate|SSL connections/.test(messageOf(errors[0])))
      errors.push(new Error(STRICTER));
    throw errors.length === 1 ? errors[0] : new AggregateError(errors);
  }
}
