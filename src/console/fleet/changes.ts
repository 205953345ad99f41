import { useEffect, useState } from 'preact/hooks';
import type { Client } from '../../client/index.js';
import { isServiceLog } from '../../log/store.js';
import { useVisible } from '../hooks.js';
import { useLoad, useTicks, type Loaded, type Loader } from '../service/load.js';
import { useSession } from '../session.js';
import type { View } from '../view.js';

const PAGES_WITH_INCIDENTS = ['situations', 'incidents', 'entries'];

/** A storm of changes costs a few redraws a second. */
const BATCH_MS = 200;
/** The stream does not announce a mere repeat, so counts and times need a slow refresh. */
const REFRESH_MS = 30_000;
/** While the stream is down, as behind a proxy that buffers it. */
const FALLBACK_MS = 10_000;

/** A number that rises when the stream of changes says that an incident or a situation has changed. */
export function useFleetRevision(client: Client, { log, page }: View): number {
  const [changes, setChanges] = useState(0);
  const [isOpen, setIsOpen] = useState(false);
  // A hidden tab gives its connection back, since a browser opens only six to a host.
  const isWanted = useVisible() && PAGES_WITH_INCIDENTS.includes(page) && !isServiceLog(log);
  useEffect(() => {
    if (!isWanted) return;
    const controller = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;
    function noteChange(): void {
      timer ??= setTimeout(() => {
        timer = undefined;
        setChanges((count) => count + 1);
      }, BATCH_MS);
    }
    async function follow(): Promise<void> {
      const stream = client.followChanges({
        signal: controller.signal,
        onGap: noteChange,
        onReset: noteChange,
        onState(state) {
          setIsOpen(state === 'open');
          // The lists were loaded before the stream began.
          if (state === 'open') noteChange();
        },
      });
      while (!(await stream.next()).done) noteChange();
    }
    // The lists then fall back on polling, and report their own failures.
    follow().catch(() => setIsOpen(false));
    return () => {
      controller.abort();
      clearTimeout(timer);
    };
  }, [client, isWanted]);
  return changes + useTicks(isOpen ? REFRESH_MS : FALLBACK_MS);
}

const CATCHING_UP_MS = 1000;

/** Loads something about incidents or situations, and loads it again when they change. */
export function useFleet<Value extends object>(load: Loader<Value>, inputs: unknown[]): Loaded<Value> {
  const { client, reloads, fleetRevision } = useSession();
  const [retries, setRetries] = useState(0);
  const loaded = useLoad(
    (signal) => load(client, { signal }),
    [client, reloads, ...inputs],
    fleetRevision + retries,
  );
  // An old backlog opens incidents without announcing them.
  const isBehind = loaded.value && 'behind' in loaded.value && loaded.value.behind !== 0;
  useEffect(() => {
    if (!isBehind) return;
    const timer = setTimeout(() => setRetries((count) => count + 1), CATCHING_UP_MS);
    return () => clearTimeout(timer);
  }, [loaded]);
  return loaded;
}
