import { useRef } from 'preact/hooks';
import type { Client } from '../../client/index.js';
import { pause } from '../../runtime/pause.js';
import { useLoad } from '../service/load.js';
import { useSession } from '../session.js';

const TYPING_MS = 300;

export interface DryRun<Result> {
  /** Both are undefined until the answer for the form as it now stands has come. */
  result?: Result;
  error?: unknown;
}

/** Asks the service what a form would do, once typing has paused. An undefined `request` asks nothing. */
export function useDryRun<Request, Result>(
  request: Request | undefined,
  ask: (client: Client, request: Request, signal: AbortSignal) => Promise<Result>,
): DryRun<Result> {
  const { client } = useSession();
  const key = JSON.stringify(request);
  const hasAsked = useRef(false);
  const { value } = useLoad(
    async (signal): Promise<DryRun<Result> & { key: string }> => {
      if (request === undefined) return { key };
      if (hasAsked.current) await pause(TYPING_MS, signal);
      hasAsked.current = true;
      return ask(client, request, signal).then(
        (result) => ({ key, result }),
        (error: unknown) => ({ key, error }),
      );
    },
    [client, key],
  );
  return value && value.key === key ? value : {};
}
