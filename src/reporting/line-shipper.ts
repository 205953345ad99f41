import { hostname } from 'node:os';
import type { Client } from '../client/client.js';
import { backoffMs, isTransient } from '../client/connection.js';
import { randomKey } from '../client/encode.js';
import { LogError, messageOf } from '../entry/status.js';
import { pause } from '../runtime/pause.js';
import { complain } from './environment.js';

const BATCH_BYTES = 512 * 1024;
/** How long a line waits to be batched with others. */
const BATCH_DELAY_MS = 100;
const ATTEMPT_MS = 30_000;
/** pino gives a transport ten seconds to close. A service that is only slow gets nearly all of them. */
const FLUSH_MS = 9000;
const FAILING_FLUSH_MS = 3000;
/** How much of an invalid line is kept. It fits in an entry even if every character needs an escape. */
const LONGEST_QUOTE = 100_000;

interface Line {
  text: string;
  bytes: number;
  /** How many logged lines it represents: more than one for a notice of dropped lines. */
  lineCount: number;
}

function ownEntry(fields: object): string {
  const origin = { timestamp: new Date(), node: hostname(), pid: process.pid, resource: 'errlogd/pino' };
  return JSON.stringify({ ...origin, severity: 'warning', ...fields });
}

function quoted(text: string, reason: string): string {
  const description = `A logged line could not be read: ${reason.replace(/^Line \d+: /, '')}`;
  const attributes = { length: text.length };
  return ownEntry({
    label: 'LOG_LINE_REFUSED',
    description,
    detail: text.slice(0, LONGEST_QUOTE),
    attributes,
  });
}

function blamesContent(error: unknown): error is LogError {
  return error instanceof LogError && (error.status === 413 || error.status === 422);
}

/** Sends lines in batches, in order and once each, holding at most `maxBytes` of them meanwhile. */
export class LineShipper {
  readonly #client: Client;
  readonly #maxBytes: number;
  #waiting: Line[] = [];
  /** The size of the lines that are waiting or being sent. */
  #bytes = 0;
  #dropped = 0;
  /** Logged lines that are neither stored nor counted in a stored notice. */
  #unstored = 0;
  #shipping: Promise<void> | undefined;
  /** Aborted to cut a wait short. */
  #cancelWait = new AbortController();
  #attempt: AbortController | undefined;
  #isClosed = false;
  /** Whether the last attempt that ended was a failure. */
  #isFailing = false;
  #lastComplaint: string | undefined;

  constructor(client: Client, maxBytes: number) {
    this.#client = client;
    this.#maxBytes = maxBytes;
  }

  add(line: string): void {
    if (line.trim() === '') return;
    this.#unstored++;
    // The service skips some text that is not JSON, such as comments, so it is wrapped in an entry.
    const text = line.startsWith('{') ? line : quoted(line, 'It is not a JSON object.');
    const bytes = Buffer.byteLength(text);
    if (this.#bytes + bytes > this.#maxBytes) {
      this.#dropped++;
    } else {
      this.#bytes += bytes;
      // A copy, since a slice would keep alive the whole chunk that it was cut from.
      this.#waiting.push({ text: Buffer.from(text).toString(), bytes, lineCount: 1 });
    }
    this.#shipping ??= this.#ship();
  }

  /** Resolves when everything is stored, or after a few seconds if it cannot be. */
  async flush(): Promise<void> {
    const done = new AbortController();
    this.#cancelWait.abort();
    await Promise.race([this.#shipping, pause(FAILING_FLUSH_MS, done.signal)]);
    if (!this.#isFailing)
      await Promise.race([this.#shipping, pause(FLUSH_MS - FAILING_FLUSH_MS, done.signal)]);
    done.abort();
  }

  async close(): Promise<void> {
    await this.flush();
    this.#isClosed = true;
    this.#cancelWait.abort();
    this.#attempt?.abort();
    if (this.#unstored > 0)
      complain(`${this.#unstored} log lines were not delivered to ${this.#client.url}.`);
  }

  async #ship(): Promise<void> {
    await this.#wait(BATCH_DELAY_MS);
    while (!this.#isClosed && (this.#waiting.length > 0 || this.#dropped > 0)) {
      let bytes = 0;
      const end = this.#waiting.findIndex((line, index) => (bytes += line.bytes) > BATCH_BYTES && index > 0);
      const batch = this.#waiting.splice(0, end < 0 ? this.#waiting.length : end);
      if (this.#dropped > 0) batch.push(this.#noticeOfDrops());
      await this.#deliver(batch);
      for (const line of batch) this.#bytes -= line.bytes;
    }
    this.#shipping = undefined;
  }

  #noticeOfDrops(): Line {
    const dropped = this.#dropped;
    this.#dropped = 0;
    const description = `${dropped} log lines were dropped, since more than ${this.#maxBytes} bytes were waiting.`;
    const text = ownEntry({ label: 'LOG_LINES_DROPPED', description, attributes: { dropped } });
    return { text, bytes: 0, lineCount: dropped };
  }

  /** A write is all or nothing, so a refused batch is bisected to find the bad line. */
  async #deliver(lines: Line[], isQuote = false): Promise<void> {
    const refusal = await this.#send(lines);
    const [first] = lines;
    if (!refusal || !first) return;
    if (lines.length > 1) {
      const half = Math.ceil(lines.length / 2);
      await this.#deliver(lines.slice(0, half));
      await this.#deliver(lines.slice(half));
    } else if (isQuote) {
      complain(`a log line was refused: ${refusal.message}`);
    } else {
      await this.#deliver([{ ...first, text: quoted(first.text, refusal.message) }], true);
    }
  }

  /**
   * Retries until the lines are stored or their content is refused. A wrong token or log is retried, since it can
   * be fixed.
   */
  async #send(lines: Line[]): Promise<LogError | undefined> {
    const body = lines.map(({ text }) => text).join('\n');
    const idempotencyKey = randomKey();
    for (let failures = 1; !this.#isClosed; failures++) {
      const attempt = (this.#attempt = new AbortController());
      const timer = setTimeout(() => attempt.abort(new LogError('EAGAIN', 'No reply came.')), ATTEMPT_MS);
      try {
        await this.#client.write(body, {
          format: 'ndjson',
          idempotencyKey,
          retries: 0,
          signal: attempt.signal,
        });
        for (const line of lines) this.#unstored -= line.lineCount;
        this.#lastComplaint = undefined;
        this.#isFailing = false;
        return undefined;
      } catch (error) {
        this.#isFailing = !blamesContent(error);
        if (blamesContent(error)) return error;
        if (error instanceof LogError) await this.#recoverFrom(error, failures);
      } finally {
        clearTimeout(timer);
      }
    }
    return undefined;
  }

  async #recoverFrom(error: LogError, failures: number): Promise<void> {
    // The first few transient failures are not reported, since a restart of the service causes them.
    if ((!isTransient(error) || failures > 3) && this.#lastComplaint !== error.message)
      complain(`log lines are waiting: ${(this.#lastComplaint = messageOf(error))}`);
    await this.#wait(backoffMs(failures, error));
  }

  async #wait(ms: number): Promise<void> {
    await pause(ms, this.#cancelWait.signal);
    if (this.#cancelWait.signal.aborted) this.#cancelWait = new AbortController();
  }
}
