import pg from 'pg';
import { requestCancel, type KeyedClient } from './cancel.js';
import { translate, unconfirmed } from './errors.js';

type Result = pg.QueryArrayResult;

/** A commit that takes longer is waiting for a standby that is not there. */
const COMMIT_MS = 10_000;

/** A list of numbers as the text of an array. */
export function numbers(list: readonly (number | undefined)[]): string {
  return `{${list.map((item) => item ?? 'NULL').join()}}`;
}

/** The same, to be written into a statement. */
export function numberArray(list: readonly number[]): string {
  return `'${numbers(list)}'::bigint[]`;
}

/** One use of a connection. */
export class Session {
  /** False once the connection's state is unknown, so that it must not be used again. */
  isUsable = true;
  /** True once the server has confirmed the commit. */
  committed = false;
  readonly #client: KeyedClient;
  readonly #timeoutMs: number;
  readonly #onAnswer: (() => void) | undefined;
  #opening: string;

  /** `opening` is SQL that travels with the first statement. */
  constructor(client: pg.Client, opening: string, timeoutMs: number, onAnswer?: () => void) {
    this.#client = client as KeyedClient;
    this.#opening = opening;
    this.#timeoutMs = timeoutMs;
    this.#onAnswer = onAnswer;
  }

  /** Without `values`, `sql` may be several statements, and the rows are those of the last. */
  async rows<Row extends unknown[]>(sql: string, values?: unknown[]): Promise<Row[]> {
    const opening = this.#opening;
    this.#opening = '';
    if (opening && values) await this.#send(opening);
    return (await this.#send(values ? sql : opening + sql, values)).rows as Row[];
  }

  /** For a statement that always gives one row. */
  async row<Row extends unknown[]>(sql: string, values?: unknown[]): Promise<Row> {
    const [row] = await this.rows<Row>(sql, values);
    if (!row) throw new Error(`No row came from: ${sql}`);
    return row;
  }

  /** When its wait for a standby is cancelled, PostgreSQL reports success, and only a warning tells. */
  async commit(): Promise<void> {
    let warning: Error | undefined;
    const listen = ({ code, message }: { code?: string | undefined; message?: string | undefined }): void => {
      if (!code?.startsWith('00')) warning = new Error(message);
    };
    this.#client.on('notice', listen);
    try {
      await this.#send('COMMIT', undefined, Math.min(COMMIT_MS, this.#timeoutMs));
    } catch (error) {
      throw unconfirmed(error);
    } finally {
      this.#client.off('notice', listen);
    }
    if (warning) throw unconfirmed(warning);
    this.committed = true;
  }

  /** A pooler answers for the server with a process id of its own making. */
  async isDirect(): Promise<boolean> {
    const [id] = await this.row<[number]>('SELECT pg_backend_pid()');
    return id === this.#client.processID;
  }

  /** Stops the running statement and refuses further ones. Closing the socket alone would leave it running. */
  cancel(): Promise<void> {
    this.isUsable = false;
    return requestCancel(this.#client);
  }

  async #send(text: string, values?: unknown[], timeoutMs = this.#timeoutMs): Promise<Result> {
    const timer = setTimeout(() => {
      this.#client.connection.stream.destroy(new Error(`no answer in ${timeoutMs / 1000} s`));
    }, timeoutMs);
    try {
      if (!this.isUsable) throw new Error('the statement was cancelled');
      const results: Result | Result[] = await this.#client.query({ text, values, rowMode: 'array' });
      this.#onAnswer?.();
      return [results].flat().at(-1) as Result;
    } catch (error) {
      this.isUsable = false;
      throw translate(error);
    } finally {
      clearTimeout(timer);
    }
  }
}

/** Text without NUL, to be written into a statement. */
export const literal = pg.escapeLiteral;
