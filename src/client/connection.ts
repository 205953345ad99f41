import { invalid, isStatusCode, LogError, messageOf, type StatusCode } from '../entry/status.js';
import { isRawBody, searchParameters } from './encode.js';
import type { ClientOptions, RequestOptions } from './types.js';

const TAKES_LOG =
  /^\/(?:entries|sequence|events|stats|hosts|heartbeats|incidents|situations|silences|rules|changes|report)\b/;
/** Statuses worth retrying, from the service or from a proxy in front of it. */
const TRANSIENT = new Set([408, 429, 502, 503, 504]);

const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 10_000;
const LONGEST_RETRY_AFTER_MS = 60_000;

const retryAfterMs = new WeakMap<LogError, number>();

export function isTransient(error: unknown): error is LogError {
  return error instanceof LogError && TRANSIENT.has(error.status);
}

/** The delay after consecutive failures, with jitter so that a fleet's clients do not all retry at once. */
export function backoffMs(failures: number, error: LogError): number {
  const wait = Math.min(FIRST_WAIT_MS * 2 ** (failures - 1), LONGEST_WAIT_MS) * (0.5 + Math.random() / 2);
  return Math.max(wait, retryAfterMs.get(error) ?? 0);
}

/** The text given is never echoed, since it may hold a password. */
function baseOf(url: string | URL): string {
  const page = (globalThis as { location?: { href: string } }).location?.href;
  let parsed: URL | undefined;
  try {
    parsed = new URL(url, page);
  } catch {
    parsed = undefined;
  }
  if (!parsed || !/^https?:$/.test(parsed.protocol))
    throw invalid('The URL must start with http:// or https://, as in http://127.0.0.1:8514.');
  if (parsed.username || parsed.password || parsed.search)
    throw invalid('The URL cannot hold a user, a password or a query. Give the token separately.');
  return parsed.origin + parsed.pathname.replace(/\/+$/, '');
}

/** Node's fetch says only "fetch failed", and keeps the reason in `cause`. */
function reasonOf(error: unknown): string {
  const { cause, code } = Object(error) as { cause?: unknown; code?: unknown };
  if (cause instanceof Error) return reasonOf(cause);
  return code === 'ECONNREFUSED' ? 'connection refused' : messageOf(error) || String(code);
}

function codeOf(status: number): StatusCode {
  if (TRANSIENT.has(status)) return 'EAGAIN';
  if (status === 401 || status === 403) return 'EACCES';
  return status === 413 || status === 414 || status === 431 ? 'LE_ERR_INVARG' : 'LE_ERR_IO';
}

function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : undefined;
  } catch {
    return undefined;
  }
}

/** Sends requests to one service, and turns every failure into a LogError that is free of the token. */
export class Connection {
  readonly url: string;
  readonly #token: string | undefined;
  readonly #log: string | undefined;
  readonly #fetch: typeof fetch;

  constructor({ url, token, log, fetch: send }: ClientOptions) {
    this.url = baseOf(url);
    this.#token = token?.trim() || undefined;
    // fetch would refuse it too, in a message that quotes it.
    if (this.#token && !/^[ -~]+$/.test(this.#token))
      throw invalid('The token has a character that a header cannot carry. Check how it was copied.');
    this.#log = log;
    // A browser's fetch refuses to be called as another object's method.
    this.#fetch = (input, init) => (send ?? fetch)(input, init);
  }

  /** Resolves only with a success. */
  async request(method: string, path: string, options: RequestOptions = {}): Promise<Response> {
    const { query = {}, body, headers, signal } = options;
    if (!path.startsWith('/')) throw invalid('A path starts with "/", as in /entries.');
    const [route = '', ...inPath] = path.split('?');
    const parameters = new URLSearchParams([
      ...new URLSearchParams(inPath.join('?')),
      ...searchParameters(query),
    ]);
    if (this.#log !== undefined && TAKES_LOG.test(route) && !parameters.has('log'))
      parameters.set('log', this.#log);
    const search = parameters.toString();
    const isJson = body !== undefined && !isRawBody(body);
    const init: RequestInit = {
      method,
      body: isJson ? JSON.stringify(body) : (body ?? null),
      headers: {
        ...(isJson && { 'content-type': 'application/json' }),
        ...(this.#token && { authorization: `Bearer ${this.#token}` }),
        ...headers,
      },
      // A redirected POST turns into a GET, whose success would pass for a stored write.
      redirect: method === 'GET' ? 'follow' : 'manual',
      signal: signal ?? null,
    };
    const response = await this.whileConnected(signal, () =>
      this.#fetch(this.url + route + (search && `?${search}`), init),
    );
    if (response.ok) return response;
    const error = this.#refusal(response.status, await this.whileConnected(signal, () => response.text()));
    const seconds = Number(response.headers.get('retry-after'));
    if (seconds > 0) retryAfterMs.set(error, Math.min(seconds * 1000, LONGEST_RETRY_AFTER_MS));
    throw error;
  }

  async json<Reply>(method: string, path: string, options: RequestOptions = {}): Promise<Reply> {
    const response = await this.request(method, path, options);
    const reply = parseObject(await this.whileConnected(options.signal, () => response.text()));
    if (!reply) throw this.notErrlogd();
    return reply as Reply;
  }

  /** Runs a network operation, and reports any failure but an abort as the service being unreachable. */
  async whileConnected<Result>(
    signal: AbortSignal | undefined,
    work: () => Promise<Result>,
  ): Promise<Result> {
    try {
      signal?.throwIfAborted();
      return await work();
    } catch (error) {
      signal?.throwIfAborted();
      throw this.unreachable(reasonOf(error));
    }
  }

  unreachable(reason: string): LogError {
    const message = `Cannot reach errlogd at ${this.url} (${this.#withoutToken(reason)}). Is it running?`;
    return new LogError('EAGAIN', message);
  }

  notErrlogd(): LogError {
    return new LogError('LE_ERR_INVFILE', `What answers at ${this.url} is not errlogd. Check the URL.`);
  }

  #refusal(status: number, text: string): LogError {
    const { code, detail, line, position } = parseObject(text) ?? {};
    if (isStatusCode(code) && typeof detail === 'string') {
      return new LogError(code, this.#withoutToken(detail), {
        status,
        line: typeof line === 'number' ? line : undefined,
        position: typeof position === 'number' ? position : undefined,
      });
    }
    // A browser hides the status of a redirect behind 0.
    const message =
      status < 400
        ? `${this.url} redirects elsewhere. Use the address that it redirects to.`
        : `${this.url} answered with HTTP status ${status}. Check the URL, and any proxy in front of errlogd.`;
    return new LogError(codeOf(status), message, { status });
  }

  #withoutToken(text: string): string {
    return this.#token ? text.replaceAll(this.#token, '[token]') : text;
  }
}
