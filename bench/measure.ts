import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

export const execute = promisify(execFile);

export function percentile(values: number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * fraction)] ?? NaN;
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2;
}

/** An index below `count` for each step. Steps of the golden ratio spread evenly over any size, and rarely repeat. */
export function scattered(step: number, count: number): number {
  return Math.floor((((step * (Math.sqrt(5) - 1)) / 2) % 1) * count);
}

export async function roundsOf(rounds: number, measure: () => Promise<number>): Promise<number[]> {
  const values: number[] = [];
  while (values.length < rounds) values.push(await measure());
  return values;
}

/** Alternates between the measures, so that noise affects all of them alike. Returns the rounds of each. */
export async function inTurns(rounds: number, ...measures: (() => Promise<number>)[]): Promise<number[][]> {
  const values = measures.map((): number[] => []);
  for (let round = 0; round < rounds; round++)
    for (const [index, measure] of measures.entries()) values[index]?.push(await measure());
  return values;
}

export async function elapsedMs(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** The times of `work`, once it is warm. */
export async function warmMs(rounds: number, work: () => Promise<unknown>): Promise<number[]> {
  await work();
  return roundsOf(rounds, () => elapsedMs(work));
}

/** Calls `act` on a fixed schedule, whether or not earlier calls have finished. */
export async function atRate<Result>(
  perSecond: number,
  seconds: number,
  act: (step: number) => Promise<Result>,
): Promise<Result[]> {
  const started = performance.now();
  const results: Promise<Result>[] = [];
  for (let step = 0; step < perSecond * seconds; step++) {
    const wait = started + (step * 1000) / perSecond - performance.now();
    if (wait > 0) await sleep(wait);
    results.push(act(step));
  }
  return Promise.all(results);
}

export async function diskBytes(folder: string): Promise<number> {
  return parseInt((await execute('du', ['-sB1', folder])).stdout, 10);
}

export interface HttpRequest {
  path: string;
  headers?: Record<string, string>;
  body?: string;
}

/** Reads requests that are separated by NUL, and says when the clock starts. */
const SCRIPT = `local all, n = {}, 0
  function init(args)
    for one in io.open(args[1]):read("*a"):gmatch("%Z+") do all[#all + 1] = one end
    io.stderr:write("ready")
  end
  function request() n = n + 1 return all[n % #all + 1] end
  function done(summary) print("Counted", summary.requests, summary.duration) end`;

function onTheWire(host: string, { path, headers = {}, body = '' }: HttpRequest): string {
  const all = { Host: host, ...headers, ...(body && { 'Content-Length': Buffer.byteLength(body) }) };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  return `${body ? 'POST' : 'GET'} ${path} HTTP/1.1\r\n${lines.join('')}\r\n${body}`;
}

/** Requests a second from wrk, which cycles through `requests`. Any failed request voids the round. */
export async function throughput(
  work: string,
  url: string,
  requests: HttpRequest[],
  connections = 8,
  seconds = 3,
): Promise<number> {
  const [script, list] = [join(work, 'requests.lua'), join(work, 'requests.txt')];
  const { host } = new URL(url);
  writeFileSync(script, SCRIPT);
  writeFileSync(list, requests.map((request) => onTheWire(host, request)).join('\0'));
  const flags = ['-t1', `-c${connections}`, `-d${Math.ceil(seconds)}s`, '--timeout', '10s', '-s', script];
  const running = execute('wrk', [...flags, url, '--', list]);
  // wrk takes only whole seconds, but reports when it is interrupted.
  if (!Number.isInteger(seconds))
    running.child.stderr?.once('data', () => setTimeout(() => running.child.kill('SIGINT'), seconds * 1000));
  const { stdout } = await running;
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`Requests failed:\n${stdout}`);
  const [, completed, microseconds] = /Counted\s+(\d+)\s+(\d+)/.exec(stdout) ?? [];
  // Requests in flight count as half done. Otherwise a short round would understate a slow server.
  return ((Number(completed) + connections / 2) / Number(microseconds)) * 1e6;
}

/** Downloads with curl, discarding the body, and returns its size. */
export async function download(url: string, { path, headers = {} }: HttpRequest): Promise<number> {
  const flags = Object.entries(headers).flatMap(([name, value]) => ['-H', `${name}: ${value}`]);
  return Number(
    (await execute('curl', ['-fsS', '-o', '/dev/null', '-w', '%{size_download}', ...flags, url + path]))
      .stdout,
  );
}

/** The mean time of a request from one client, over a second. */
export async function requestMs(
  work: string,
  url: string,
  requests: (string | HttpRequest)[],
): Promise<number> {
  const all = requests.map((request) => (typeof request === 'string' ? { path: request } : request));
  return 1000 / (await throughput(work, url, all, 1, 1));
}
