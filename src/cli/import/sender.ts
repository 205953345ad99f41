import { backoffMs, isTransient } from '../../client/connection.js';
import { randomKey } from '../../client/encode.js';
import type { Client, Receipt } from '../../client/index.js';
import type { Draft } from '../../entry/entry.js';
import { formatTime } from '../../entry/rfc3339.js';
import { LogError } from '../../entry/status.js';
import { pause } from '../../runtime/pause.js';

export interface Sending {
  /** Further attempts at each request. */
  retries: number;
  /** Ends the retrying. */
  signal?: AbortSignal;
  notify(message: string): void;
  /** Called for an entry that the service refuses. It throws to stop, or returns to continue without it. */
  refuse(error: unknown): void;
  onProgress?(): void;
}

interface Line {
  json: string;
  /** Where the entry began in the input. */
  number: number;
}

/** The form of an exported entry, which the service takes even if it has neither a description nor a label. */
const AS_COPY = { sequence: 0, receivedAt: '' };

function lineFor({ identity, line = 1, timestamp, ...fields }: Draft): Line {
  const time = timestamp === undefined ? undefined : formatTime(timestamp);
  return {
    json: JSON.stringify({ ...AS_COPY, ...fields, timestamp: time, $identity: identity }),
    number: line,
  };
}

/** The service's refusal of a line of the request, with the input's own line in its place. */
function atLine({ code, message, status }: LogError, line: number): LogError {
  return new LogError(code, message.replace(/^Line \d+/, `Line ${line}`), { status, line });
}

/** Whether a retry may succeed. A full disk or a failing database may also recover. */
function isRetryable(error: unknown): error is LogError {
  return (
    isTransient(error) ||
    (error instanceof LogError && error.status >= 500 && error.code !== 'LE_ERR_INVFILE')
  );
}

/** Stores drafts in order, one request at a time, and keeps count. */
export class Sender {
  stored = 0;
  skipped = 0;

  constructor(
    private readonly client: Client,
    private readonly batchCharacters = 1024 * 1024,
  ) {}

  /** An empty write, which shows a wrong address, token or log before any input is read. */
  async probe(how: Sending): Promise<void> {
    await this.#post('', how);
  }

  async send(drafts: Iterable<Draft>, how: Sending): Promise<void> {
    const batch: Line[] = [];
    let characters = 0;
    for (const draft of drafts) {
      const line = lineFor(draft);
      batch.push(line);
      characters += line.json.length;
      if (characters < this.batchCharacters) continue;
      await this.#store(batch.splice(0), how);
      characters = 0;
    }
    await this.#store(batch, how);
  }

  async #store(batch: Line[], how: Sending): Promise<void> {
    while (batch.length > 0) {
      try {
        const { firstSequence, lastSequence } = await this.#post(
          batch.map(({ json }) => json).join('\n'),
          how,
        );
        // After a retry, entries that the first attempt stored are counted as skipped, but the reply still has their
        // numbers.
        const stored = firstSequence === null || lastSequence === null ? 0 : lastSequence - firstSequence + 1;
        this.stored += stored;
        this.skipped += batch.length - stored;
        return how.onProgress?.();
      } catch (error) {
        if (!(error instanceof LogError)) throw error;
        const [refused] = error.line ? batch.splice(error.line - 1, 1) : [];
        if (!refused) throw error;
        how.refuse(atLine(error, refused.number));
      }
    }
  }

  async #post(body: string, how: Sending): Promise<Receipt> {
    const options = { format: 'ndjson', idempotencyKey: randomKey(), retries: 0 } as const;
    for (let failures = 0; ;) {
      try {
        const receipt = await this.client.write(body, options);
        if (failures > 0) how.notify('The service answers again.');
        return receipt;
      } catch (error) {
        if (!isRetryable(error) || ++failures > how.retries || how.signal?.aborted) throw error;
        if (failures === 1) how.notify(`${error.message} Trying again.`);
        await pause(backoffMs(failures, error), how.signal);
      }
    }
  }
}
