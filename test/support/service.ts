import { onTestFinished } from 'vitest';
import { Tokens } from '../../src/access/tokens.js';
import { startServer } from '../../src/http/server.js';
import { Logs } from '../../src/log/logs.js';
import { apiAt } from './api.js';
import { newStoreLocation, openTestStore } from './stores.js';

/**
 * The service in this process, on a real loopback socket, until the test ends. Options are those of
 * startServer, and `location` (a store to reopen), `limits` and `tokens` (lists by scope).
 */
export async function startService({
  location = undefined,
  limits = {},
  tokens = {},
  builtinRules = true,
  ...options
} = {}) {
  location ??= await newStoreLocation();
  const logs = new Logs(await openTestStore(location), limits, builtinRules);
  const server = await startServer({
    host: '127.0.0.1',
    port: 0,
    tz: 'UTC',
    logs,
    tokens: new Tokens(tokens),
    ...options,
  });
  let stopping;
  const stop = () => (stopping ??= server.close().then(() => logs.close()));
  onTestFinished(stop);
  return { ...apiAt(server.url), port: Number(new URL(server.url).port), location, logs, stop };
}
