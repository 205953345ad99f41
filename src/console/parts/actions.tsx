// Makes a click on a button that changes something act once.
import { createContext, type ComponentChildren, type VNode } from 'preact';
import { useContext, useState } from 'preact/hooks';
import { isShortcut, useLatest, useListener } from '../hooks.js';
import { useSession, type Notice } from '../session.js';

/** The second click of a double click would land on whatever the first one moved there. Paging may repeat. */
export function ignoreDoubleClicks(): void {
  function ignore(event: MouseEvent): void {
    const button = event.target instanceof Element && event.target.closest('button');
    if (event.detail < 2 || !button || button.closest('nav, .tabs')) return;
    event.preventDefault();
    event.stopPropagation();
  }
  addEventListener('click', ignore, { capture: true });
}

const SHORTCUTS = ['a', 'e', 's', 'n', 'x'];

/** A key presses the button or checkbox that names it, within the element that `scope` gives. A held key does so once. */
export function useShortcuts(scope: () => Element | null | undefined): void {
  useListener('keydown', (event) => {
    if (!SHORTCUTS.includes(event.key) || event.repeat || !isShortcut(event)) return;
    const target = scope()?.querySelector<HTMLElement>(`[aria-keyshortcuts=${event.key}]`);
    if (target) event.preventDefault();
    target?.click();
  });
}

export type Change = () => Promise<Notice>;

interface Runner {
  isBusy: boolean;
  run: (change: Change) => void;
}

/** Runs one change of a loaded object at a time. It stays busy until the object has been loaded again. */
function useRunner(subject: object): Runner {
  const { act } = useSession();
  const latest = useLatest(subject);
  const [busyWith, setBusyWith] = useState<object | 'request'>();
  const isBusy = busyWith === 'request' || busyWith === subject;
  function run(change: Change): void {
    setBusyWith('request');
    void act(change).then((isDone) => setBusyWith(isDone ? latest.current : undefined));
  }
  return { isBusy, run };
}

const RunnerContext = createContext<Runner | undefined>(undefined);

/** The buttons that act on one loaded object. While one of them works, all are disabled. */
export function Actions({
  of,
  label,
  children,
}: {
  of: object;
  label: string;
  children: ComponentChildren;
}): VNode {
  return (
    <div class="buttons" role="group" aria-label={label}>
      <RunnerContext.Provider value={useRunner(of)}>{children}</RunnerContext.Provider>
    </div>
  );
}

interface ActionProps {
  /** Either a change to make at once, or a dialog to show. */
  does: Change | VNode;
  /** The key that presses it while its row has the focus. */
  shortcut?: string;
  /** There is nothing for it to do. */
  isOff?: boolean;
  title?: string;
  class?: string;
  'aria-label'?: string;
  children: ComponentChildren;
}

export function Action({ does, shortcut, isOff = false, title, ...button }: ActionProps): VNode {
  const { showDialog } = useSession();
  const runner = useContext(RunnerContext);
  if (!runner) throw new Error('An Action must be inside Actions.');
  const { isBusy, run } = runner;
  function press(): void {
    if (isBusy || isOff) return;
    if (typeof does === 'function') run(does);
    else showDialog(does);
  }
  return (
    <button
      {...button}
      title={title && shortcut ? `${title} (${shortcut})` : title}
      aria-keyshortcuts={shortcut}
      aria-disabled={isBusy || isOff}
      onClick={press}
    />
  );
}
