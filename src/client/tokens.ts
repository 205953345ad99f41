import type { Grant, TokenInfo } from '../access/types.js';
import type { Match } from '../match/parse.js';
import type { Connection } from './connection.js';
import { pathOf } from './encode.js';
import type { CallOptions, Warned } from './types.js';

type Abortable = Pick<CallOptions, 'signal'>;

export interface NewToken extends Pick<Grant, 'name' | 'can'> {
  /** Globs. */
  log?: string | string[] | undefined;
  node?: string | string[] | undefined;
  match?: Match | undefined;
  /** How long it lasts, such as "90d", or when it ends. */
  expires?: string | Date | undefined;
}

export interface TokenClient {
  /** The name and rights of this client's token. */
  whoami: (options?: Abortable) => Promise<Grant>;
  tokens: (options?: Abortable) => Promise<TokenInfo[]>;
  /** `token` is the secret, which is never shown again. */
  createToken: (token: NewToken, options?: Abortable) => Promise<TokenInfo & Warned & { token: string }>;
  revokeToken: (id: string, options?: Abortable) => Promise<void>;
}

export function tokenClient(connection: Connection): TokenClient {
  return {
    whoami: async ({ signal } = {}) => connection.json('GET', '/whoami', { signal }),
    tokens: async ({ signal } = {}) =>
      (await connection.json<{ tokens: TokenInfo[] }>('GET', '/tokens', { signal })).tokens,
    createToken: async (body, { signal } = {}) => connection.json('POST', '/tokens', { body, signal }),
    async revokeToken(id, { signal } = {}) {
      await connection.request('DELETE', pathOf('/tokens', id), { signal });
    },
  };
}
