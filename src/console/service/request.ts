import { LogError } from '../../entry/status.js';

/** Proxy Authentication Required, which errlogd itself never sends. */
const SIGNED_OUT = 407;

export function isSignedOut(error: unknown): boolean {
  return error instanceof LogError && error.status === SIGNED_OUT;
}

/**
 * Once a sign-on session has ended, its proxy answers with a redirect or a page of its own. Left alone, the first
 * would pass for an outage, and the second for a wrong token.
 */
export const fetchBehindProxy: typeof fetch = async (input, init) => {
  const reply = await fetch(input, { ...init, redirect: 'manual' });
  const isFromProxy =
    reply.type === 'opaqueredirect' ||
    ([401, 403].includes(reply.status) && !reply.headers.get('content-type')?.includes('problem+json'));
  if (!isFromProxy) return reply;
  const detail = 'The proxy in front of errlogd refused. If your session has ended, reload to sign in again.';
  return Response.json({ code: 'EACCES', detail }, { status: SIGNED_OUT });
};
