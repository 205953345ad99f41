import { availableParallelism } from 'node:os';
import type { Readable } from 'node:stream';
import type { FastifyRequest } from 'fastify';
import type { Limits } from '../entry/limits.js';
import { packEntries } from '../entry/packed.js';
import { LogError, tooLarge } from '../entry/status.js';
import { parseBody, previewBody, type ParsedBody } from '../formats/parse-body.js';
import type { Preview } from '../formats/preview.js';
import type { ReadOptions } from '../formats/read.js';
import { isGzip } from '../formats/text/gzip.js';
import type { Appended } from '../log/store.js';
import { ThreadPool, type ThreadOptions } from '../runtime/threads.js';
import { readBody } from './body.js';

/** A body this small is parsed on the event loop, which is faster than a trip to a thread. */
const INLINE_BYTES = 8192;
export const PARSERS = Math.min(Math.max(availableParallelism() - 1, 1), 4);
/** A parser holds tens of megabytes, and takes a fraction of a second to start again. */
export const PARSER_OPTIONS: ThreadOptions = { idleMs: 5000 };
/** Enough to keep the parsers and the store busy. Parsed bodies are larger, so the rest wait unparsed. */
const IN_PROGRESS = PARSERS + 3;

export interface Upload {
  log: string;
  options: ReadOptions;
  idempotencyKey: string | undefined;
}

export type Written = Appended & { warnings: string[] };

function busy(what: string): LogError {
  return new LogError('EAGAIN', `Too many ${what} at once. Nothing was stored; try again shortly.`, {
    status: 429,
  });
}

/** Takes request bodies into the store within the limits, parsing the large ones off the event loop. */
export class Uploads {
  readonly #limits: Limits;
  readonly #parsers = new ThreadPool<{ parseBody: typeof parseBody; previewBody: typeof previewBody }>(
    PARSERS,
    'http/parser-thread.js',
    undefined,
    PARSER_OPTIONS,
  );
  #count = 0;
  #bytes = 0;
  #inProgress = 0;
  readonly #waiting: (() => void)[] = [];

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  write(request: FastifyRequest, payload: Readable, upload: Upload): Promise<Written> {
    const { log, options, idempotencyKey: key } = upload;
    return this.take(request, payload, async (body, isSmall) => {
      const { entries, warnings, fingerprint } = await this.#parse(body, isSmall, options, key !== undefined);
      const appended = await request.scopedLogs.write(
        log,
        entries,
        key === undefined ? undefined : { key, fingerprint },
      );
      return { ...appended, warnings };
    });
  }

  /** What `write` would store, or its refusal. The Idempotency-Key is neither looked up nor used up. */
  preview(request: FastifyRequest, payload: Readable, { log, options }: Upload): Promise<Preview> {
    const { scopedLogs } = request;
    return this.take(request, payload, async (body, isSmall) => {
      const parsed =
        scopedLogs.caller.filter && (await this.#parse(Buffer.from(body), isSmall, options, false));
      await scopedLogs.checkWrite(log, parsed?.entries ?? packEntries([]));
      await scopedLogs.source(log).extent();
      return isSmall
        ? previewBody(body, options, scopedLogs.builtinRules)
        : this.#parsers.next.call('previewBody', [body, options, scopedLogs.builtinRules], [body]);
    });
  }

  close(): Promise<void> {
    return this.#parsers.stop();
  }

  /** Reads a body within the limits, and lets `use` have it when its turn comes. */
  async take<Result>(
    request: FastifyRequest,
    payload: Readable,
    use: (body: Buffer, isSmall: boolean) => Promise<Result>,
  ): Promise<Result> {
    const { uploads, uploadBytes, bodyBytes } = this.#limits;
    if (this.#count >= uploads) throw busy('uploads');
    this.#count++;
    let held = 0;
    try {
      const body = await readBody(request, payload, (size, arrived) => {
        if (size > bodyBytes) {
          throw tooLarge(`The body is larger than ${bodyBytes} bytes. Split it, or use "errlogd import".`);
        }
        if (this.#bytes + size - held > uploadBytes) throw busy('large uploads');
        if (!arrived) return;
        this.#bytes += size - held;
        held = size;
      });
      if (body.length <= INLINE_BYTES && !isGzip(body)) return await use(body, true);
      return await this.#inTurn(() => use(body, false));
    } finally {
      this.#count--;
      this.#bytes -= held;
    }
  }

  async #parse(
    body: Buffer,
    isSmall: boolean,
    options: ReadOptions,
    withFingerprint: boolean,
  ): Promise<ParsedBody> {
    if (isSmall) return parseBody(body, options, withFingerprint);
    return this.#parsers.next.call('parseBody', [body, options, withFingerprint], [body]);
  }

  async #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#inProgress++ >= IN_PROGRESS) await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      return await work();
    } finally {
      this.#inProgress--;
      this.#waiting.shift()?.();
    }
  }
}
