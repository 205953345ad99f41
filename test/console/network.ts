import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A loopback relay in front of a service, which can be made slow, silent or broken. */
export async function startNetwork(port: number) {
  const sockets = new Set();
  const network = { delayMs: 0, isCut: false, held: undefined };
  const server = createServer((near) => {
    if (network.isCut) return void near.destroy();
    const far = connect(port, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      function later(step) {
        if (network.held) network.held.push(step);
        else setTimeout(step, network.delayMs);
      }
      sockets.add(from);
      from.on('error', () => undefined);
      from.on('data', (bytes) => later(() => to.write(bytes)));
      from.on('close', () => (sockets.delete(from), later(() => to.end())));
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  function cut() {
    network.isCut = true;
    for (const socket of sockets) socket.destroy();
  }
  onTestFinished(() => (cut(), void server.close()));
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    cut,
    slowDown: (ms) => void (network.delayMs = ms),
    /** Connections stay open and nothing passes, as when the service has been sent SIGSTOP. */
    freeze: () => void (network.held = []),
    restore() {
      const steps = network.held ?? [];
      Object.assign(network, { isCut: false, held: undefined });
      for (const step of steps) step();
    },
  };
}
