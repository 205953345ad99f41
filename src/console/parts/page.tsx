// What the pages that show a list share.
import type { ComponentChildren, VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { explainError } from '../forms/refusals.js';
import { useKeys } from '../hooks.js';
import type { Loaded } from '../service/load.js';
import { useSession } from '../session.js';
import { ago } from '../time.js';
import { number } from '../words.js';
import { List } from './list.js';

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

/** Stands in for something that has not been loaded: the reason, or that it is still loading. */
export function LoadError({ of: { error, outage } }: { of: Loaded<unknown> }): VNode {
  if (error === undefined) return <p class="empty">Loading…</p>;
  // The banner gives the reason for an outage.
  if (outage) return <p class="empty">Not known right now.</p>;
  return (
    <p class="failure" role="alert">
      {explainError(error)}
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
      onKeyDown={({ key, currentTarget }) => key === 'Enter' && currentTarget.blur()}
      onInput={({ currentTarget }) => go({ find: currentTarget.value }, 'replace')}
    />
  );
}

interface RowsProps<Item> {
  label: string;
  of: Loaded<Item[]>;
  empty: string;
  children: (item: Item) => VNode;
}

/** A list that is short enough to be shown whole. */
export function Rows<Item extends { id: string }>({ label, of, empty, children }: RowsProps<Item>): VNode {
  if (!of.value) return <LoadError of={of} />;
  return (
    <div class="board">
      <List
        label={label}
        items={of.value}
        keyOf={({ id }) => id}
        nameOf={() => `one of the ${label.toLowerCase()}`}
      >
        {children}
      </List>
      {of.value.length === 0 && <p class="empty">{empty}</p>}
    </div>
  );
}
