import { apiAt } from './api.js';
import { startService } from './service.js';

export const BOSS = 'the-admin-token-from-a-variable';

/** A service with an admin, whose API it is, and `as(grant)`, which makes a token and gives its API. */
export async function startGuarded(options = {}) {
  const service = await startService({ tokens: { admin: [BOSS] }, ...options });
  const admin = apiAt(service.url, BOSS);
  let made = 0;
  async function as(grant) {
    const { status, body, text } = await admin.send('POST', '/tokens', { name: `token${++made}`, ...grant });
    if (status !== 201) throw new Error(text);
    return { ...apiAt(service.url, body.token), ...body, headers: { authorization: `Bearer ${body.token}` } };
  }
  return { ...service, ...admin, token: BOSS, as };
}
