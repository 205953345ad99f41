import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import type { Severity } from '../../entry/severity.js';
import { explainError } from '../forms/refusals.js';
import { PHONE, useListener, useMedia } from '../hooks.js';
import { useSession } from '../session.js';
import { changeView, linkTo, type View } from '../view.js';

const ICONS = {
  search: 'M7 12A5 5 0 1 0 7 2a5 5 0 0 0 0 10zm3.6-1.4L14 14',
  clock: 'M8 14A6 6 0 1 0 8 2a6 6 0 0 0 0 12zM8 5v3l2 1.5',
  close: 'M4 4l8 8M12 4l-8 8',
  check: 'M3 8.5l3.5 3.5L13 4.5',
  down: 'M4.5 6.5L8 10l3.5-3.5',
  up: 'M8 13V3M4 7l4-4 4 4',
  next: 'M3 8h10M9 4l4 4-4 4',
  pause: 'M5.5 3.5v9M10.5 3.5v9',
  play: 'M5 3l8 5-8 5z',
  menu: 'M3 4h10M3 8h10M3 12h10',
  filter: 'M2 4h12M4.5 8h7M7 12h2',
  upload: 'M8 10V2M5 5l3-3 3 3M2.5 10v3.5h11V10',
};

export function Icon({ name }: { name: keyof typeof ICONS }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}

export function CloseButton({ label = 'Close', onClick }: { label?: string; onClick: () => void }): VNode {
  return (
    <button type="button" class="quiet square" aria-label={label} title={label} onClick={onClick}>
      <Icon name="close" />
    </button>
  );
}

export function SeverityMark({ severity }: { severity: Severity }): VNode {
  return (
    <span class="severity" data-severity={severity}>
      {severity}
    </span>
  );
}

export function Failure({ error }: { error: unknown }): VNode {
  return <p class="failure">{explainError(error)}</p>;
}

interface LinkProps {
  to: Partial<View>;
  class?: string;
  'aria-current'?: 'page' | false;
  children: ComponentChildren;
}

/** A real link, so that it can be opened in another tab. */
export function Link({ to, ...rest }: LinkProps): VNode {
  const { view, go } = useSession();
  function follow(event: MouseEvent): void {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(to);
  }
  return <a href={linkTo(changeView(view, to))} onClick={follow} {...rest} />;
}

interface PickLinkProps {
  field: string;
  value: string;
  children?: ComponentChildren;
}

/** Narrows the view to one value of a field. */
export function PickLink({ field, value, children = value }: PickLinkProps): VNode {
  const { view } = useSession();
  const coversTable = useMedia(PHONE);
  const picks = { ...view.picks, [field]: [value] };
  return <Link to={{ picks, ...(coversTable && { entry: '' }) }}>{children}</Link>;
}

interface MenuProps {
  name: string;
  content: ComponentChildren;
  /** `close` shuts the menu. */
  children: (close: () => void) => ComponentChildren;
}

export function Menu({ name, content, children }: MenuProps): VNode {
  const menu = useRef<HTMLDetailsElement>(null);
  function close(): void {
    menu.current?.removeAttribute('open');
    menu.current?.querySelector('summary')?.focus();
  }
  function closeIfOutside({ target }: Event): void {
    if (target instanceof Node && !menu.current?.contains(target)) menu.current?.removeAttribute('open');
  }
  useListener('pointerdown', closeIfOutside);
  useListener('focusin', closeIfOutside);
  function closeOnEscape(event: KeyboardEvent): void {
    if (event.key !== 'Escape' || !menu.current?.open) return;
    event.preventDefault();
    close();
  }
  return (
    <details class="menu" ref={menu} onKeyDown={closeOnEscape}>
      <summary class="button" title={name}>
        {content}
      </summary>
      <div class="popup">{children(close)}</div>
    </details>
  );
}

export type Commands = Record<string, () => void>;

export function MenuItems({ commands, close }: { commands: Commands; close: () => void }): VNode {
  const items = Object.entries(commands).map(([name, run]) => (
    <button
      key={name}
      class="item"
      onClick={() => {
        close();
        run();
      }}
    >
      {name}
    </button>
  ));
  return <>{items}</>;
}

interface DialogProps {
  title: string;
  onClose: () => void;
  children: ComponentChildren;
}

export function Dialog({ title, onClose, children }: DialogProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const opener = document.activeElement;
    dialog.current?.showModal();
    // Removing an open dialog, unlike closing it, does not give the focus back.
    return () => queueMicrotask(() => opener instanceof HTMLElement && opener.focus());
  }, []);
  return (
    <dialog ref={dialog} aria-labelledby={id} onClose={onClose}>
      <header>
        <h2 id={id}>{title}</h2>
        <CloseButton onClick={onClose} />
      </header>
      {children}
    </dialog>
  );
}
