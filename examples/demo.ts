/** `npm run demo`: the service on a throwaway store, with an invented fleet that keeps producing errors. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createClient } from '../src/client/index.js';
import { packEntries } from '../src/entry/packed.js';
import { startServer, type Server } from '../src/http/server.js';
import { Logs } from '../src/log/logs.js';
import { SYSTEM_LOG } from '../src/log/store.js';
import { openStore } from '../src/store/open.js';
import { sendHeartbeats, addOperatorActions } from './demo-operators.js';
import { outages } from './demo-outages.js';
import { Fleet } from './fleet.js';

const USUAL_PORT = 8514;
const PAUSE_MS = 3000;

async function listen(logs: Logs): Promise<Server> {
  const options = { host: '127.0.0.1', tz: 'UTC', logs };
  try {
    return await startServer({ ...options, port: USUAL_PORT });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
    return startServer({ ...options, port: 0 });
  }
}

const controller = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => controller.abort());

const data = mkdtempSync(join(tmpdir(), 'errlogd-demo-'));
process.on('exit', () => rmSync(data, { recursive: true, force: true }));

const logs = new Logs(await openStore({ data }));
const fleet = new Fleet();
const history = [...fleet.history(Date.now()), ...outages(Date.now())];
history.sort((a, b) => (a.timestamp ?? 0) - (b.timestamp ?? 0));
const { accepted } = await logs.write(SYSTEM_LOG, packEntries(history));
const server = await listen(logs);
const client = createClient({ url: server.url });
await addOperatorActions(client);
await sendHeartbeats(client);
console.log(`An invented fleet has logged ${accepted} entries in three weeks, and is still at it.

  Console   ${server.url}/
  API       ${server.url}/docs

Ctrl-C stops it and removes its store, ${data}.`);

while (await sleep(PAUSE_MS, true, { signal: controller.signal }).catch(() => false)) {
  await logs.write(SYSTEM_LOG, packEntries([fleet.next(Date.now())]));
  await sendHeartbeats(client);
}
await server.close();
await logs.close();
