// Every request of the console goes through the fetch function that is made here.
import { LIMITS } from '../../entry/limits.js';
import { LogError } from '../../entry/status.js';

/** Proxy Authentication Required, which errlogd itself never sends. */
const SIGNED_OUT = 407;

const TIMEOUT_MS = 15_000;
/** A little over the service's own limit, whose error says more. */
const SCAN_TIMEOUT_MS = LIMITS.queryMs + 5000;
/** The slowest upload that is waited for. */
const UPLOAD_BYTES_PER_MS = 100;

/** A browser opens six connections to a host. Slow counts must leave some for the streams and the health check. */
const MAX_COUNTS = 3;

export function isSignedOut(error: unknown): boolean {
  return error instanceof LogError && error.status === SIGNED_OUT;
}

function timeoutFor({ pathname }: URL, { method, body }: RequestInit): number {
  if (method === 'POST' && pathname.endsWith('/entries')) {
    const bytes = body instanceof Blob ? body.size : typeof body === 'string' ? body.length : 0;
    return TIMEOUT_MS + bytes / UPLOAD_BYTES_PER_MS;
  }
  const mayBeSlow = method === 'PATCH' || /\/(?:entries|search|stats|test|rules|undo)$/.test(pathname);
  return mayBeSlow ? SCAN_TIMEOUT_MS : TIMEOUT_MS;
}

/**
 * Once a sign-on session has ended, its proxy answers with a redirect or a page of its own. The first would
 * look like an outage, and the second like a wrong token.
 */
function isProxyRefusal({ type, status, headers }: Response): boolean {
  if (type === 'opaqueredirect') return true;
  return (status === 401 || status === 403) && !headers.get('content-type')?.includes('problem+json');
}

async function send(url: URL, init: RequestInit): Promise<Response> {
  const { signal } = init;
  signal?.throwIfAborted();
  const controller = new AbortController();
  const abort = (): void => controller.abort(signal?.reason);
  const timeoutMs = timeoutFor(url, init);
  const timer = setTimeout(
    () => controller.abort(new Error(`no answer in ${Math.round(timeoutMs / 1000)} s`)),
    timeoutMs,
  );
  signal?.addEventListener('abort', abort);
  let isStream = false;
  try {
    const reply = await fetch(url, { ...init, redirect: 'manual', signal: controller.signal });
    if (isProxyRefusal(reply)) {
      const detail =
        'The proxy in front of errlogd refused. If your session has ended, reload to sign in again.';
      return Response.json({ code: 'EACCES', detail }, { status: SIGNED_OUT });
    }
    isStream = reply.headers.get('content-type')?.startsWith('text/event-stream') === true;
    if (isStream || reply.status === 204) return reply;
    // An export takes as long as it is large. Any other body has to arrive within the timeout.
    if (url.searchParams.get('limit') === 'all') clearTimeout(timer);
    return new Response(await reply.arrayBuffer(), reply);
  } catch (error) {
    controller.signal.throwIfAborted();
    throw error;
  } finally {
    clearTimeout(timer);
    if (!isStream) signal?.removeEventListener('abort', abort);
  }
}

let counts = 0;
const waitingCounts: (() => void)[] = [];

async function sendInTurn(url: URL, init: RequestInit): Promise<Response> {
  if (counts++ >= MAX_COUNTS) await new Promise<void>((resolve) => waitingCounts.push(resolve));
  try {
    return await send(url, init);
  } finally {
    counts--;
    waitingCounts.shift()?.();
  }
}

export function createFetch(onUnauthorized?: () => void): typeof fetch {
  return async (input, init = {}) => {
    const url = new URL(input instanceof Request ? input.url : input);
    const reply = await (url.pathname.endsWith('/stats') ? sendInTurn : send)(url, init);
    if (reply.status === 401) onUnauthorized?.();
    return reply;
  };
}
