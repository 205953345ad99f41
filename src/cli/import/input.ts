import { createReadStream, fstatSync, statSync, type Stats } from 'node:fs';
import { addAbortSignal } from 'node:stream';
import { invalid, isStatusCode, LogError, statusText } from '../../entry/status.js';

export interface Input {
  bytes: AsyncIterable<Buffer>;
  /** When it was last written, if it is a file. */
  modified: number | undefined;
}

export const STANDARD_INPUT = '-';

export function nameOf(path: string): string {
  return path === STANDARD_INPUT ? 'standard input' : path;
}

/** Node's own message repeats the path and names the system call. */
function withShortMessage(error: unknown): unknown {
  const { code } = error as NodeJS.ErrnoException;
  return isStatusCode(code) ? new LogError(code, `${statusText(code)}.`) : error;
}

function statOf(path: string): Stats {
  try {
    return path === STANDARD_INPUT ? fstatSync(0) : statSync(path);
  } catch (error) {
    throw withShortMessage(error);
  }
}

/** Opens a file or standard input. Aborting `signal` ends it as if there were no more. */
export function openInput(
  path: string,
  { onRead, signal }: { onRead?: (total: number) => void; signal?: AbortSignal },
): Input & { size: number | undefined; close: () => void } {
  const stats = statOf(path);
  if (stats.isDirectory()) throw invalid('This is a folder. Name the files in it.');
  const stream = path === STANDARD_INPUT ? process.stdin : createReadStream(path);
  if (signal) addAbortSignal(signal, stream);

  async function* read(): AsyncGenerator<Buffer> {
    let total = 0;
    try {
      for await (const chunk of stream as AsyncIterable<Buffer>) {
        total += chunk.length;
        onRead?.(total);
        yield chunk;
      }
    } catch (error) {
      if (!signal?.aborted) throw withShortMessage(error);
    }
  }

  const isFile = stats.isFile();
  return {
    bytes: read(),
    modified: isFile ? Math.floor(stats.mtimeMs) : undefined,
    size: isFile ? stats.size : undefined,
    close: () => stream.destroy(),
  };
}
