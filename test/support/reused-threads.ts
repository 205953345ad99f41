// Every store starts two or three worker threads, and starting them took longer than most tests. So in the tests'
// own processes, a thread that is stopped while idle is kept, and runs the same script from the top for the next
// store. Services that tests start as child processes, and threads stopped in mid-call, are not affected.
import { EventEmitter } from 'node:events';
import { readFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import threads from 'node:worker_threads';

const { MessageChannel, Worker } = threads;

/** Runs the script, as CommonJS, for each message. Each run has new module state and its own port and data. */
const HOST = `
const threads = require('node:worker_threads');
const { url } = threads.workerData;
const load = require('node:module').createRequire(url);
let script;
threads.parentPort.on('message', ({ code, parentPort, workerData }) => {
  script ??= require('node:vm').compileFunction(code, ['require', 'module'], { filename: url });
  script((name) => (name === 'node:worker_threads' ? { ...threads, parentPort, workerData } : load(name)), {});
});`;

/** For each script's URL: its code, and the threads that have run it and are now free. */
const pools = new Map();

async function asCommonJs(url) {
  const { transform } = await import('esbuild');
  const define = { 'import.meta.url': JSON.stringify(url.href) };
  return (await transform(readFileSync(url, 'utf8'), { format: 'cjs', define })).code;
}

/** The part of Worker that runtime/threads.ts uses. */
class ReusedWorker extends EventEmitter {
  #pool;
  #host;
  #port;
  #started;
  #unanswered = 0;
  #isStopped = false;

  constructor(url, { workerData, ...options }) {
    super();
    if (!pools.has(url.href)) pools.set(url.href, { code: asCommonJs(url), free: [] });
    this.#pool = pools.get(url.href);
    this.#host =
      this.#pool.free.pop() ?? new Worker(HOST, { ...options, eval: true, workerData: { url: url.href } });
    this.#host.on('error', this.#onError).on('exit', this.#onExit);
    const { port1, port2: parentPort } = new MessageChannel();
    this.#port = port1.on('message', (message) => {
      this.#unanswered--;
      this.emit('message', message);
    });
    this.#started = this.#pool.code.then((code) =>
      this.#host.postMessage({ code, parentPort, workerData }, [parentPort]),
    );
  }

  #onError = (error) => this.emit('error', error);

  #onExit = (code) => {
    this.#isStopped = true;
    this.#port.close();
    this.emit('exit', code);
  };

  postMessage(message, transferred) {
    this.#port.postMessage(message, transferred);
    this.#unanswered++;
  }

  ref() {
    for (const handle of [this.#host, this.#port]) handle.ref();
  }

  unref() {
    for (const handle of [this.#host, this.#port]) handle.unref();
  }

  async terminate() {
    await this.#started;
    if (this.#isStopped) return;
    if (this.#unanswered > 0) return this.#host.terminate();
    this.#host.off('error', this.#onError).off('exit', this.#onExit).unref();
    this.#pool.free.push(this.#host);
    this.#onExit(1);
  }
}

const isOurs = (script) => script instanceof URL && /\/dist\/.*-thread\.js$/.test(script.pathname);

threads.Worker = new Proxy(Worker, {
  construct: (_, [script, options], target) =>
    isOurs(script) ? new ReusedWorker(script, options) : Reflect.construct(Worker, [script, options], target),
});
syncBuiltinESMExports();
