import { once } from 'node:events';
import { get } from 'node:http';
import { createParser } from 'eventsource-parser';
import { expect, onTestFinished } from 'vitest';

/** Opens /events over a real socket and gathers what arrives. It resolves once the first event is in. */
export async function subscribe(url: string, query = '', headers = {}, path = '/events') {
  const request = get(`${url}${path}?${query}`, { headers, agent: false });
  onTestFinished(() => void request.destroy());
  const [response] = await once(request, 'response');
  request.on('error', () => undefined);
  const events = [];
  const parser = createParser({
    onEvent: ({ event = 'message', id, data }) =>
      events.push({ event, id: Number(id), data: JSON.parse(data) }),
  });
  response.setEncoding('utf8').on('data', (text) => parser.feed(text));
  const closed = new Promise((resolve) => response.on('close', resolve).on('error', () => undefined));
  await expect.poll(() => events.length).toBeGreaterThan(0);

  const ids = () => events.filter(({ event }) => event === 'message').map(({ id }) => id);
  const named = () => events.filter(({ event }) => event !== 'message');
  const until = (id: number) => expect.poll(() => events.at(-1).id).toBe(id);
  return { response, events, ids, named, until, closed, close: () => request.destroy() };
}
