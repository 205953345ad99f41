import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Draft } from '../entry/entry.js';
import { LIMITS } from '../entry/limits.js';
import { excerpt, LogError, messageOf } from '../entry/status.js';
import { readMessage } from '../formats/syslog/message.js';
import type { Zone } from '../formats/time/zone.js';
import type { Drops, SyslogLogger } from './drops.js';

/** The memory counted for a queued message apart from its text, so that tiny messages are bounded too. */
const MESSAGE_OVERHEAD = 128;
/** A few hundred ordinary messages: some milliseconds of parsing and packing. */
const BATCH_BYTES = 128 * 1024;
const FIRST_RETRY_MS = 50;
const LONGEST_RETRY_MS = 2000;
/** How long shutdown waits while the store accepts no write. */
const CLOSE_TIMEOUT_MS = 5000;

export interface Received {
  text: string;
  sender: string;
  isCut: boolean;
}

interface Batch {
  messages: (Received & { arrivedAt: number })[];
  bytes: number;
}

export interface QueueOptions {
  /** The zone of times that give none. */
  zone: Zone;
  /** Stores a batch. A retry has the same drafts and `key`, and must not store them again. */
  write(drafts: Draft[], key: string): Promise<unknown>;
  logger: SyslogLogger;
}

/** Whether the store rejected the entries themselves, so that a retry cannot succeed. */
function isRefusal(error: unknown): boolean {
  return error instanceof LogError && error.code === 'LE_ERR_INVARG';
}

/** Messages on their way to the store: one write at a time, in order of arrival, until each succeeds. */
export class Queue {
  /** Called whenever a batch has been stored, which frees room. */
  readonly onRoom: (() => void)[] = [];
  readonly #waiting: Batch[] = [];
  readonly #abandoned = new AbortController();
  #bytes = 0;
  #unstored = 0;
  #writes = 0;
  #isReportDue = false;
  #draining: Promise<void> | undefined;

  constructor(
    private readonly options: QueueOptions,
    private readonly drops: Drops,
  ) {}

  /** How full it is, where 1 is the limit. */
  get load(): number {
    return this.#bytes / LIMITS.syslogQueueBytes;
  }

  add({ text, sender, isCut }: Received): void {
    if (text.trim() === '') return;
    let batch = this.#waiting.at(-1);
    if (!batch || batch.bytes >= BATCH_BYTES) this.#waiting.push((batch = { messages: [], bytes: 0 }));
    const bytes = Buffer.byteLength(text) + MESSAGE_OVERHEAD;
    batch.messages.push({ text, sender, isCut, arrivedAt: Date.now() });
    batch.bytes += bytes;
    this.#bytes += bytes;
    this.#unstored++;
    this.#draining ??= this.#drain();
  }

  /** Records the drops so far in the log, as soon as the store accepts writes. */
  recordDrops(): void {
    this.#isReportDue = true;
    this.#draining ??= this.#drain();
  }

  /** Stores what is left, for as long as the store makes progress. */
  async close(): Promise<void> {
    await this.#drained();
    this.recordDrops();
    await this.#drained();
    this.drops.count('shutdown', this.#unstored);
    this.drops.report();
  }

  async #drained(): Promise<void> {
    const { signal } = this.#abandoned;
    while (this.#draining && !signal.aborted) {
      const writes = this.#writes;
      const timer = new AbortController();
      const isDone = await Promise.race([
        this.#draining.then(() => true),
        sleep(CLOSE_TIMEOUT_MS, false, { signal: timer.signal }),
      ]);
      timer.abort();
      if (!isDone && this.#writes === writes) this.#abandoned.abort();
    }
  }

  async #drain(): Promise<void> {
    do {
      // Yields to the event loop, so that sockets are read and messages accumulate even if `write` resolves at once.
      await nextTurn();
      if (this.#isReportDue) await this.#storeNotices();
      const batch = this.#waiting.shift();
      if (batch) await this.#storeBatch(batch);
    } while ((this.#waiting.length > 0 || this.#isReportDue) && !this.#abandoned.signal.aborted);
    this.#draining = undefined;
  }

  async #storeNotices(): Promise<void> {
    this.#isReportDue = false;
    const notices = this.drops.report();
    const refusal = notices.length > 0 ? await this.#writeUntilAnswered(notices) : undefined;
    if (refusal !== undefined)
      this.options.logger.error({ refusal }, 'Could not record dropped syslog messages');
  }

  async #storeBatch({ messages, bytes }: Batch): Promise<void> {
    const { zone } = this.options;
    const drafts = messages.flatMap(({ text, sender, isCut, arrivedAt }) => {
      // Syslog has no reply to carry a warning.
      const context = { node: sender, zone, zoneIsExplicit: false, now: arrivedAt, warn: () => undefined };
      return readMessage(text, context).map((draft) => {
        draft.timestamp ??= arrivedAt;
        if (isCut) draft.attributes = { ...draft.attributes, truncated: 'true' };
        return draft;
      });
    });
    this.#unstored += drafts.length - messages.length;
    await this.#store(drafts);
    this.#bytes -= bytes;
    for (const wake of this.onRoom) wake();
  }

  /** Stores a batch. If it is refused, bisects it to find the bad entries and stores the others. */
  async #store(drafts: Draft[]): Promise<void> {
    const refusal = await this.#writeUntilAnswered(drafts);
    if (refusal !== undefined && drafts.length > 1) {
      await this.#store(drafts.slice(0, drafts.length >> 1));
      await this.#store(drafts.slice(drafts.length >> 1));
    } else if (!this.#abandoned.signal.aborted) {
      this.#unstored -= drafts.length;
      if (refusal === undefined) return;
      const [{ node = '', description = '' } = {}] = drafts;
      this.drops.count('unstorable', 1, `${excerpt(description)} from ${excerpt(node)}. ${refusal}`);
    }
  }

  /** Returns the store's reason if it refuses the drafts. */
  async #writeUntilAnswered(drafts: Draft[]): Promise<string | undefined> {
    const { signal } = this.#abandoned;
    const key = `syslog-${Date.now()}-${randomUUID()}`;
    for (let failures = 0; !signal.aborted; failures++) {
      try {
        await this.options.write(drafts, key);
        this.#writes++;
        if (failures > 0) this.options.logger.warn({ failures }, 'Syslog messages are being stored again');
        break;
      } catch (error) {
        if (isRefusal(error)) return messageOf(error);
        if (failures % 30 === 0) {
          this.options.logger.error(
            { err: error, queued: this.#unstored },
            'Cannot store syslog messages; retrying',
          );
        }
        const delay = Math.min(FIRST_RETRY_MS * 2 ** failures, LONGEST_RETRY_MS);
        await sleep(delay, undefined, { signal }).catch(() => undefined);
      }
    }
    return undefined;
  }
}
