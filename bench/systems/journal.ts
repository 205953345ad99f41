import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, rmSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { Corpus } from '../corpus.js';
import { elapsedMs, execute, type HttpRequest } from '../measure.js';
import type { LogServer } from './system.js';

const PROGRAMS = '/lib/systemd';

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** The time in which systemd-journal-remote reads a file into a new journal. */
export function ingestIntoJournal(folder: string, file: string): Promise<number> {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  const flags = ['--split-mode=none', '-o', join(folder, 'bench.journal'), file];
  return elapsedMs(() => execute(`${PROGRAMS}/systemd-journal-remote`, flags));
}

export interface Gateway extends LogServer {
  /** For `count` entries from this place on. */
  slice(place: number, count: number): Promise<HttpRequest>;
}

function ranged(path: string, range?: string): HttpRequest {
  return { path, headers: { Accept: 'application/json', ...(range && { Range: `entries=${range}` }) } };
}

export async function startGateway(folder: string, corpus: Corpus): Promise<Gateway> {
  const address = `127.0.0.1:${await freePort()}`;
  const program = [`${PROGRAMS}/systemd-journal-gatewayd`, '-D', folder];
  const gateway = spawn('systemd-socket-activate', ['-l', address, ...program]);
  const exited = once(gateway, 'exit');
  const kill = (): boolean => gateway.kill();
  process.on('exit', kill);
  await once(gateway.stderr.resume(), 'data');
  const url = `http://${address}`;

  // By a field, which the gateway answers about twice as fast as by its own cursor.
  const lookup = (place: number): HttpRequest =>
    ranged(`/entries?SOURCE_SEQUENCE=${corpus.sourceSequences[place] ?? ''}`, ':0:1');
  async function cursorAt(place: number): Promise<string> {
    const { path, headers } = lookup(place);
    return ((await (await fetch(url + path, { headers })).json()) as { __CURSOR: string }).__CURSOR;
  }
  return {
    url,
    order: Int32Array.from({ length: corpus.count }, (_, index) => index),
    newest: (label) => ranged(`/entries${label ? `?LABEL=${label}` : ''}`, ':-99:100'),
    lookup,
    pageAt: async (label, place) => ranged(`/entries?LABEL=${label}`, `${await cursorAt(place)}:-99:100`),
    slice: async (place, count) => ranged('/entries', `${await cursorAt(place)}:0:${count}`),
    everything: ranged('/entries'),
    parse(line) {
      const fields = JSON.parse(line) as Record<
        'SOURCE_SEQUENCE' | 'LABEL' | 'NODE' | 'MESSAGE' | 'DETAIL',
        string
      >;
      const { LABEL: label, NODE: node, MESSAGE: description, DETAIL: detail } = fields;
      return { sourceSequence: Number(fields.SOURCE_SEQUENCE), label, node, description, detail };
    },
    sequenceKey: '"SOURCE_SEQUENCE":"',
    async stop() {
      process.off('exit', kill);
      kill();
      await exited;
    },
  };
}
