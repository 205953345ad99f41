import { useCallback, useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { LogError } from '../entry/status.js';
import { pause } from '../runtime/pause.js';
import { changeView, linkTo, readView, type View } from './view.js';

/** For listeners and loops that outlive the render which started them. */
export function useLatest<Value>(value: Value): { readonly current: Value } {
  const latest = useRef(value);
  latest.current = value;
  return latest;
}

export function useListener<Name extends keyof WindowEventMap>(
  name: Name,
  listener: (event: WindowEventMap[Name]) => void,
): void {
  const latest = useLatest(listener);
  useLayoutEffect(() => {
    const listen = (event: WindowEventMap[Name]): void => latest.current(event);
    addEventListener(name, listen);
    return () => removeEventListener(name, listen);
  }, [name]);
}

export function isTyping({ target }: Event): boolean {
  return target instanceof Element && target.matches('input:not([type=checkbox]), textarea, select');
}

/** Shortcuts for the whole page, except while the user types or a dialog is open. */
export function useKeys(actions: Record<string, () => void>): void {
  useListener('keydown', (event) => {
    const action = actions[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented) return;
    if (isTyping(event) || document.querySelector('dialog[open]')) return;
    event.preventDefault();
    action();
  });
}

export function useMedia(query: string): boolean {
  const [matches, setMatches] = useState(() => matchMedia(query).matches);
  useEffect(() => {
    const media = matchMedia(query);
    media.onchange = () => setMatches(media.matches);
    return () => (media.onchange = null);
  }, [query]);
  return matches;
}

/** The width at which styles/phone.css takes over. */
export const PHONE = '(max-width: 760px)';

export function useSize(element: { current: HTMLElement | null }): { width: number; height: number } {
  const [size, setSize] = useState({ width: 0, height: 0 });
  useLayoutEffect(() => {
    const target = element.current;
    if (!target) return;
    const observer = new ResizeObserver(() =>
      setSize({ width: target.clientWidth, height: target.clientHeight }),
    );
    observer.observe(target);
    return () => observer.disconnect();
  }, []);
  return size;
}

/** Changes the view. `replace` leaves no step for the back button. */
export type Go = (change: Partial<View>, how?: 'replace') => void;

export function useView(): [View, Go] {
  const [view, setView] = useState(() => readView(location.search));
  useListener('popstate', () => setView(readView(location.search)));
  const go = useCallback<Go>((change, how) => {
    const current = readView(location.search);
    const link = linkTo(changeView(current, change));
    history[how || link === linkTo(current) ? 'replaceState' : 'pushState'](null, '', link);
    setView(readView(location.search));
  }, []);
  return [view, go];
}

export interface Loaded<Value> {
  value?: Value;
  error?: unknown;
  /** Why `value` could not be brought up to date. */
  outage?: unknown;
}

const SHORTEST_REST_MS = 1000;
const RETRY_MS = 5000;
/** The wait between refreshes is this many times the last one's duration, to limit the load on the service. */
const REST_FACTOR = 4;

/** Loads at once when `inputs` change, and at a measured pace when `revision` does. */
export function useLoad<Value>(
  load: (signal: AbortSignal) => Promise<Value>,
  inputs: unknown[],
  revision: number,
): Loaded<Value> {
  const [loaded, setLoaded] = useState<Loaded<Value>>({});
  const latest = useLatest({ load, revision });
  const wake = useRef<() => void>();
  useEffect(() => wake.current?.(), [revision]);
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    async function keepFresh(): Promise<never> {
      for (let isFirst = true; ; isFirst = false) {
        const [started, { load, revision }] = [performance.now(), latest.current];
        const outcome: Loaded<Value> = await load(signal).then(
          (value) => ({ value }),
          (error: unknown) => ({ error }),
        );
        signal.throwIfAborted();
        // Through an outage, what was loaded stays up.
        const isOutage = outcome.error instanceof LogError && outcome.error.code === 'EAGAIN';
        if (isFirst || !isOutage) setLoaded(outcome);
        else setLoaded((last) => (last.error ? outcome : { ...last, outage: outcome.error }));
        const rest = Math.max(SHORTEST_REST_MS, REST_FACTOR * (performance.now() - started));
        await pause(isOutage ? RETRY_MS : rest, signal);
        signal.throwIfAborted();
        if (!isOutage && latest.current.revision === revision)
          await new Promise<void>((done) => (wake.current = done));
      }
    }
    keepFresh().catch(() => undefined);
    return () => controller.abort();
  }, inputs);
  return loaded;
}
