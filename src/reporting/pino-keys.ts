/** A logger may rename the keys of its message and its error, and the service knows only pino's own. */

import type { EventEmitter } from 'node:events';
import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';

export interface PinoKeys {
  messageKey?: string | undefined;
  errorKey?: string | undefined;
}

/** A whole string with any colon after it, or a bracket. */
const PIECE = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}[\]]/g;
/** Longer lines are left unchanged: they are over the entry limit, and could overflow the pattern's stack. */
const LONGEST_RENAMED = 2 * 1024 * 1024;

/**
 * Renames the last top-level use of a key, which is pino's own. It edits the text, since JSON.parse would round
 * numbers.
 */
function renamed(line: string, from: string | undefined, to: string): string {
  if (from === undefined || from === to || line.length > LONGEST_RENAMED) return line;
  const key = JSON.stringify(from);
  if (!line.includes(key)) return line;
  let [depth, at] = [0, -1];
  for (const { 0: piece, 1: text, 2: colon, index } of line.matchAll(PIECE)) {
    if (text === undefined) depth += '{['.includes(piece) ? 1 : -1;
    else if (depth === 1 && colon && text === key) at = index;
  }
  return at < 0 ? line : `${line.slice(0, at)}"${to}"${line.slice(at + key.length)}`;
}

/**
 * Returns a function that renames a line's message and error keys to pino's defaults. Keys in `given` win over
 * those in the logger's config message. Unlike `expectPinoConfig`, it does not wait for that message, since none
 * is sent behind a multistream.
 */
export function usualKeys(stream: EventEmitter, given: PinoKeys): (line: string) => string {
  const { workerData: fromPino } = Object(workerData) as { workerData?: { pinoWillSendConfig?: boolean } };
  let port = fromPino?.pinoWillSendConfig ? parentPort : null;
  let announced: PinoKeys | undefined;
  function hear(message: unknown): void {
    const { code, config } = Object(message) as { code?: unknown; config?: PinoKeys };
    if (code === 'PINO_CONFIG') announced = config;
  }
  stream.on('message', hear);
  port?.on('message', hear);

  return (line) => {
    // The config message is posted before the first line, but lines come through shared memory and can arrive sooner.
    const waiting = port && !announced ? receiveMessageOnPort(port) : undefined;
    if (waiting) port?.emit('message', waiting.message);
    port = null;
    const { messageKey = announced?.messageKey, errorKey = announced?.errorKey } = given;
    return renamed(renamed(line, messageKey, 'msg'), errorKey === 'error' ? undefined : errorKey, 'err');
  };
}
