import { useCallback, useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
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

/** False while the user types or a dialog is open, and for the browser's own shortcuts. */
export function isShortcut(event: KeyboardEvent): boolean {
  if (event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented) return false;
  return !isTyping(event) && !document.querySelector('dialog[open]');
}

/** Shortcuts for the whole page. */
export function useKeys(actions: Record<string, () => void>): void {
  useListener('keydown', (event) => {
    const action = actions[event.key];
    if (!action || !isShortcut(event)) return;
    event.preventDefault();
    action();
  });
}

export function useVisible(): boolean {
  const [isVisible, setIsVisible] = useState(!document.hidden);
  useEffect(() => {
    const update = (): void => setIsVisible(!document.hidden);
    document.addEventListener('visibilitychange', update);
    return () => document.removeEventListener('visibilitychange', update);
  }, []);
  return isVisible;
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
