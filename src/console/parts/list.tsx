// The list that every page uses. It keeps rows from moving under the pointer, and takes the keyboard.
import type { ComponentChildren, HTMLAttributes, RefObject, TargetedKeyboardEvent, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { useKeys } from '../hooks.js';
import { useShortcuts } from './actions.js';
import { Icon } from './controls.js';
import { holdOrder, type Slot } from './held-order.js';

/** About the time that a person takes to notice a change and not click. */
const SETTLE_MS = 600;

/** A row that has just appeared, moved or been changed fades in, and takes no clicks until it has. */
function useSettling(list: RefObject<HTMLElement>): void {
  const seen = useRef(new Map<Element, string>());
  useLayoutEffect(() => {
    const rows = [...(list.current?.children ?? [])] as HTMLElement[];
    const now = new Map(rows.map((row) => [row, `${row.offsetTop} ${row.dataset.version ?? ''}`]));
    const frames = [0.45, 1].map((opacity) => ({ opacity, pointerEvents: 'none' }));
    for (const [row, state] of now)
      if (seen.current.size > 0 && seen.current.get(row) !== state) row.animate(frames, SETTLE_MS);
    seen.current = now;
  });
}

/** `j` and `k` move the focus between rows, and a row's own keys press its buttons. */
function useRowKeys(list: RefObject<HTMLElement>, isOn: boolean): void {
  const lastIndex = useRef(-1);
  const rows = (): HTMLElement[] => [
    ...(list.current?.querySelectorAll<HTMLElement>(':scope > :not([inert])') ?? []),
  ];
  const focused = (): number => rows().findIndex((row) => row.contains(document.activeElement));
  if (focused() >= 0) lastIndex.current = focused();
  function step(by: number): void {
    const all = rows();
    // After the focused row has left, the one that took its place is next.
    const index = focused() < 0 ? lastIndex.current : focused() + by;
    all[Math.max(0, Math.min(index, all.length - 1))]?.focus();
  }
  useKeys(isOn ? { j: () => step(1), k: () => step(-1) } : {});
  useShortcuts(() => (isOn ? rows()[focused()] : undefined));
}

interface ListProps<Item> {
  label: string;
  items: Item[];
  keyOf: (item: Item) => string;
  /** The content of an item's row. */
  children: (item: Item) => ComponentChildren;
  /** Attributes of its row. A change of `data-version` says that its buttons now do something else. */
  attributesOf?: (item: Item) => HTMLAttributes<HTMLLIElement> & Record<`data-${string}`, unknown>;
  /** Names a new item that has to wait for its place. */
  nameOf?: (item: Item) => string;
  /** False where the table of entries has the keys. */
  hasKeys?: boolean;
}

/** While the pointer or the keyboard's focus is in it, its rows keep their places. Give it a new key for another query. */
export function List<Item>(props: ListProps<Item>): VNode {
  const { label, items, keyOf, children, attributesOf, nameOf = keyOf, hasKeys = true } = props;
  const list = useRef<HTMLUListElement>(null);
  const [, redraw] = useState({});
  const { current: hold } = useRef<{ slots: Slot<Item>[]; hasMouse?: boolean; clicked?: string }>({
    slots: [],
  });
  const isHeld = list.current?.matches(
    hold.hasMouse ? ':hover, :has(:focus-visible)' : ':has(:focus-visible)',
  );
  const fresh = items.map((item) => ({ key: keyOf(item), item }));
  // Whoever has resolved a row expects it to go.
  hold.slots = isHeld ? holdOrder(hold.slots, fresh, hold.clicked) : fresh;
  const [waiting, ...alsoWaiting] = hold.slots.filter(({ isWaiting }) => isWaiting);

  const hadFocus = list.current?.contains(document.activeElement);
  useLayoutEffect(() => {
    // When the focused row goes, the list takes the focus, so that Tab does not start again from the top.
    if (hadFocus && document.activeElement === document.body) list.current?.focus({ preventScroll: true });
  });
  useSettling(list);
  useRowKeys(list, hasKeys);
  function release(): void {
    hold.slots = [];
    redraw({});
  }
  function openOnEnter({ key, target, currentTarget }: TargetedKeyboardEvent<HTMLElement>): void {
    if (key === 'Enter' && target === currentTarget) currentTarget.querySelector('a')?.click();
  }

  return (
    <div class="list-frame">
      {waiting && (
        <button class="primary waiting" onClick={release}>
          <Icon name="up" />
          <span class="clipped">New: {nameOf(waiting.item)}</span>
          {alsoWaiting.length > 0 && `+${alsoWaiting.length}`}
        </button>
      )}
      <ul
        class="list"
        aria-label={label}
        tabIndex={-1}
        ref={list}
        onPointerOver={({ pointerType }) => (hold.hasMouse = pointerType !== 'touch')}
        onPointerLeave={() => redraw({})}
        onFocusOut={() => setTimeout(() => redraw({}))}
      >
        {hold.slots.map(({ key, item, isGone }) => (
          <li
            key={key}
            {...attributesOf?.(item)}
            tabIndex={-1}
            inert={isGone}
            onClickCapture={() => (hold.clicked = key)}
            onKeyDown={openOnEnter}
          >
            {children(item)}
          </li>
        ))}
      </ul>
    </div>
  );
}
