import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import { decodeMessage } from '../formats/text/decode.js';
import { plainAddress } from './allow.js';
import { untilQuiet, type MessageSink, type Listener } from './sink.js';
import { kernelDropCounter } from './kernel-drops.js';

/** Absorbs a burst while a batch is being packed. Linux grants at most net.core.rmem_max. */
const RECEIVE_BUFFER_BYTES = 4 * 1024 * 1024;
const KERNEL_POLL_MS = 1000;

export async function listenUdp(address: string, port: number, sink: MessageSink): Promise<Listener> {
  const { queue, drops, isAllowed, logger } = sink;
  const socket = createSocket(isIPv6(address) ? 'udp6' : 'udp4');
  let arrivals = 0;
  socket.on('message', (bytes, remote) => {
    const sender = plainAddress(remote.address);
    if (!isAllowed(sender)) {
      drops.count('not_allowed', 1, sender);
      return;
    }
    arrivals++;
    if (queue.load >= 1) drops.count('queue_full', 1, sender);
    else queue.add({ text: decodeMessage(bytes), sender, isCut: false });
  });
  try {
    const listening = once(socket, 'listening');
    socket.bind(port, address);
    await listening;
  } catch (error) {
    socket.close();
    throw error;
  }
  socket.on('error', (err) => logger.error({ err }, 'The syslog UDP socket failed'));
  try {
    socket.setRecvBufferSize(RECEIVE_BUFFER_BYTES);
  } catch (err) {
    logger.warn({ err }, 'The syslog UDP socket keeps its default buffer, so bursts may be dropped');
  }

  const bound = socket.address().port;
  const newKernelDrops = await kernelDropCounter(bound, isIPv6(address));
  const countKernelDrops = async (): Promise<void> => drops.count('kernel_buffer', await newKernelDrops());
  const poll = setInterval(() => void countKernelDrops(), KERNEL_POLL_MS);
  return {
    port: bound,
    async close() {
      clearInterval(poll);
      await untilQuiet(() => arrivals);
      await countKernelDrops();
      await once(socket.close(), 'close');
    },
  };
}
