import { Webhook as Signer } from 'standardwebhooks';
import type { Dispatcher, fetch, Response } from 'undici';
import { messageOf } from '../../entry/status.js';
import { VERSION } from '../../runtime/version.js';
import type { Channel, Failure, Message, Outcome } from './channel.js';
import type { Webhook } from '../records.js';
import { retryAfterMs } from './retry-after.js';

const KINDS: Partial<Record<number, Failure['kind']>> = {
  400: 'maybe-too-large',
  410: 'gone',
  413: 'too-large',
  422: 'maybe-too-large',
};

/** A receiver that hangs up in the middle of a body may never get to send its 413. */
const HUNG_UP = ['EPIPE', 'ECONNRESET', 'UND_ERR_SOCKET'];

const REPLY_BYTES = 4096;

interface Client {
  fetch: typeof fetch;
  /** Undefined if the environment names a proxy that is no URL. */
  dispatcher: Dispatcher | undefined;
}

/** Loaded for the first call, since it would slow every start. */
async function newClient(): Promise<Client> {
  const { EnvHttpProxyAgent, fetch } = await import('undici');
  try {
    // Proxies commonly permit tunnels to port 443 only, so plain HTTP is handed to them as it is.
    return { fetch, dispatcher: new EnvHttpProxyAgent({ proxyTunnel: false }) };
  } catch {
    // The error may quote the proxy's password.
    return { fetch, dispatcher: undefined };
  }
}

function outcomeOf({ ok, status, headers }: Response): Outcome {
  const isRedirect = status >= 300 && status < 400;
  return {
    delivered: ok,
    status,
    reason: `The receiver answered ${status}${isRedirect ? ', and redirects are not followed' : ''}.`,
    kind: KINDS[status],
    retryAfterMs: retryAfterMs(headers.get('retry-after'), headers.get('date'), Date.now()),
  };
}

async function startOf({ body }: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    chunks.push(chunk);
    if ((size += chunk.length) >= REPLY_BYTES) break;
  }
  return Buffer.concat(chunks).toString();
}

function unreachable(error: unknown): Outcome {
  if (error instanceof AggregateError) return unreachable(error.errors[0]);
  if (error instanceof Error && error.cause instanceof Error) return unreachable(error.cause);
  return {
    delivered: false,
    reason: `The receiver could not be reached: ${messageOf(error)}`,
    kind: HUNG_UP.includes((error as NodeJS.ErrnoException).code ?? '') ? 'maybe-too-large' : undefined,
  };
}

/** Posts, signed by the Standard Webhooks scheme, through the proxy that the environment names. */
export class HttpChannel implements Channel {
  #client: Promise<Client> | undefined;

  async send(
    { url, secret }: Webhook,
    { id, body, wantsReply }: Message,
    signal: AbortSignal,
  ): Promise<Outcome> {
    const { fetch, dispatcher } = await (this.#client ??= newClient());
    signal.throwIfAborted();
    if (!dispatcher)
      return {
        delivered: false,
        reason: 'HTTPS_PROXY and HTTP_PROXY take a URL, such as http://proxy.example.com:3128.',
      };
    const now = new Date();
    try {
      const response = await fetch(url, {
        method: 'POST',
        body,
        dispatcher,
        // A redirect could lead anywhere, past the allow-list.
        redirect: 'manual',
        signal,
        headers: {
          'content-type': 'application/json',
          'user-agent': `errlogd/${VERSION}`,
          'webhook-id': id,
          'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
          'webhook-signature': new Signer(secret).sign(id, now, body),
        },
      });
      // The status counts even if the connection breaks while the body is read.
      const reply = wantsReply && (await startOf(response).catch(() => undefined));
      await response.body?.cancel().catch(() => undefined);
      return { ...outcomeOf(response), reply };
    } catch (error) {
      signal.throwIfAborted();
      return unreachable(error);
    }
  }

  async close(): Promise<void> {
    await (await this.#client)?.dispatcher?.destroy();
  }
}
