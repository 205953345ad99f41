// What the lists of incidents, hosts, silences, alerts and tokens share.
import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { messageOf } from '../../entry/status.js';
import { useKeys, type Loaded } from '../hooks.js';
import { useSession } from '../session.js';
import { ago } from '../time.js';
import { number } from '../words.js';

interface PageProps {
  title: string;
  about: string;
  /** The page's main button. */
  action?: ComponentChildren;
  children: ComponentChildren;
}

export function Page({ title, about, action, children }: PageProps): VNode {
  return (
    <main class="page" tabIndex={-1}>
      <div>
        <header>
          <div>
            <h2>{title}</h2>
            <p class="muted">{about}</p>
          </div>
          {action}
        </header>
        {children}
      </div>
    </main>
  );
}

/** When the row that has the focus goes, the list takes it, so that the keyboard does not start again from the top. */
export function List({ label, children }: { label: string; children: ComponentChildren }): VNode {
  const list = useRef<HTMLUListElement>(null);
  const hadFocus = list.current?.contains(document.activeElement);
  useLayoutEffect(() => {
    if (hadFocus && document.activeElement === document.body) list.current?.focus({ preventScroll: true });
  });
  return (
    <ul class="list" aria-label={label} tabIndex={-1} ref={list}>
      {children}
    </ul>
  );
}

/** Why there is no list, or why it may be out of date. */
export function LoadError({ of: { error, outage } }: { of: Loaded<unknown> }): VNode | null {
  if (error === undefined && outage === undefined) return null;
  return (
    <p class="failure" role="alert">
      {outage !== undefined && 'This may be out of date. '}
      {messageOf(outage ?? error)}
    </p>
  );
}

export function When({ time }: { time: string }): VNode {
  const { zone } = useSession();
  return (
    <time dateTime={time} title={zone.format(time, 'yyyy-MM-dd HH:mm:ss ZZZZ')}>
      {ago(time)}
    </time>
  );
}

export function Status({ tone, children }: { tone: 'good' | 'bad' | 'plain'; children: string }): VNode {
  return (
    <span class="badge" data-tone={tone}>
      {children}
    </span>
  );
}

/** Chooses the view's `state`. `names` are keyed by its values. */
export function StateTabs({ names }: { names: Record<string, string> }): VNode {
  const { view, go } = useSession();
  return (
    <div class="tabs">
      {Object.entries(names).map(([state, name]) => (
        <button key={state} aria-pressed={view.state === state} onClick={() => go({ state })}>
          {name}
        </button>
      ))}
    </div>
  );
}

interface PagerProps {
  /** A plural, with a capital. */
  what: string;
  /** From 1. */
  page: number;
  size: number;
  total: number;
  /** How many can be paged through, if not all. */
  listed?: number;
  onTurn: (page: number) => void;
  children?: ComponentChildren;
}

export function Pager({
  what,
  page,
  size,
  total,
  listed = total,
  onTurn,
  children,
}: PagerProps): VNode | null {
  if (page === 1 && total <= Math.min(size, listed)) return null;
  const last = Math.min(page * size, listed);
  // Not `disabled`, which would take the focus from someone who pages by keyboard.
  const turn = (name: string, to: number, isPossible: boolean): VNode => (
    <button aria-disabled={!isPossible} onClick={() => isPossible && onTurn(to)}>
      {name}
    </button>
  );
  return (
    <nav class="footnote" aria-label={`Pages of ${what.toLowerCase()}`}>
      <p aria-live="polite">
        {what} {number(Math.min(last, (page - 1) * size + 1))} to {number(last)} of {number(total)}.{children}
      </p>
      {turn('Previous', page - 1, page > 1)}
      {turn('Next', page + 1, last < listed)}
    </nav>
  );
}

/** Sets the view's `find` as one types. */
export function FindBox({ label }: { label: string }): VNode {
  const { view, go } = useSession();
  const input = useRef<HTMLInputElement>(null);
  useKeys({ '/': () => input.current?.select() });
  return (
    <input
      ref={input}
      class="find"
      type="search"
      aria-label={label}
      placeholder={label}
      autocapitalize="off"
      spellcheck={false}
      value={view.find}
      onInput={({ currentTarget }) => go({ find: currentTarget.value }, 'replace')}
    />
  );
}

interface RowsProps<Item> {
  label: string;
  of: Loaded<Item[]>;
  empty: string;
  row: (item: Item) => VNode;
}

/** A list that is short enough to be shown whole. */
export function Rows<Item>({ label, of, empty, row }: RowsProps<Item>): VNode {
  return (
    <>
      <LoadError of={of} />
      {of.value && (
        <div class="board">
          <List label={label}>{of.value.map(row)}</List>
          {of.value.length === 0 && <p class="empty">{empty}</p>}
        </div>
      )}
    </>
  );
}
