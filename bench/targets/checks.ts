import { strict as assert } from 'node:assert';
import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import type { Corpus } from '../corpus.js';
import type { HttpRequest } from '../measure.js';
import type { ComparedFields, LogServer } from '../systems/system.js';

export const PAGE = 100;
const NEWLINE = 10;
const LONGEST_NUMBER = 12;

async function ask({ url }: LogServer, { path, headers }: HttpRequest): Promise<IncomingMessage> {
  const [response] = (await once(get(url + path, { headers }), 'response')) as [IncomingMessage];
  assert.equal(response.statusCode, 200, path);
  return response;
}

function comparedFields({
  sourceSequence,
  label,
  node,
  description,
  detail,
}: ComparedFields): ComparedFields {
  return { sourceSequence, label, node, description, detail };
}

const original = ({ data, count }: Corpus, index: number): ComparedFields =>
  comparedFields(data.sample(index, count));

/** Checks that a reply holds exactly the entries with these indexes, in either direction, and returns it. */
export async function checkReply(
  corpus: Corpus,
  server: LogServer,
  request: HttpRequest,
  indexes: number[],
): Promise<string> {
  const body = await text(await ask(server, request));
  const found = body.split('\n').flatMap((line) => (line ? [comparedFields(server.parse(line))] : []));
  const wanted = indexes.map((index) => original(corpus, index));
  if (found[0]?.sourceSequence !== wanted[0]?.sourceSequence) found.reverse();
  assert.deepEqual(found, wanted, `Wrong entries from ${server.url}${request.path}`);
  return body;
}

/** The indexes of the page that ends at this place in a server's log. */
export function pageOf({ labels }: Corpus, { order }: LogServer, place: number, label?: string): number[] {
  const found: number[] = [];
  for (let at = place; at >= 0 && found.length < PAGE; at--) {
    const index = order[at] ?? 0;
    if (label === undefined || labels[index] === label) found.push(index);
  }
  return found;
}

/** Checks the number of every entry of an export, and every hundredth in full. Returns its size. */
export async function checkExport(
  corpus: Corpus,
  server: LogServer,
  request: HttpRequest,
  indexes: Int32Array,
): Promise<number> {
  const key = Buffer.from(server.sequenceKey);
  let [lines, bytes] = [0, 0];
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of (await ask(server, request)) as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    const buffer = Buffer.concat([rest, chunk]);
    let start = 0;
    for (let end = buffer.indexOf(NEWLINE); end >= 0; end = buffer.indexOf(NEWLINE, start)) {
      const index = indexes[lines] ?? -1;
      const digits = buffer.indexOf(key, start) + key.length;
      if (
        parseInt(buffer.toString('latin1', digits, digits + LONGEST_NUMBER), 10) !==
        corpus.sourceSequences[index]
      )
        assert.fail(`Wrong entry in line ${lines + 1} of ${server.url}${request.path}`);
      if (lines++ % 100 === 0)
        assert.deepEqual(
          comparedFields(server.parse(buffer.toString('utf8', start, end))),
          original(corpus, index),
        );
      start = end + 1;
    }
    rest = buffer.subarray(start);
  }
  assert.equal(lines, indexes.length);
  return bytes;
}
