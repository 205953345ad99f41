import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { Script } from './bare-server.js';

export interface Bare {
  url: string;
  stop(): Promise<void>;
}

/** An upper bound for any Fastify service: a process that only sends prepared bytes from memory. */
export async function startBare(script: Script): Promise<Bare> {
  const child = fork(new URL('bare-server.ts', import.meta.url));
  const exited = once(child, 'exit');
  child.send(script);
  const url = await new Promise<string>((resolve, reject) => {
    child.once('message', resolve);
    void exited.then(() => reject(new Error('Bare Fastify did not start.')));
  });
  return {
    url,
    async stop() {
      child.kill();
      await exited;
    },
  };
}
