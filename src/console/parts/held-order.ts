export interface Slot<Item> {
  key: string;
  item: Item;
  /** It has left the list, and keeps its place so that the rows below do not move. */
  isGone?: boolean;
  /** It is new, and waits at the end although it belongs further up. */
  isWaiting?: boolean;
}

/** `fresh` in the order of `shown`, with new rows last. Of the rows that have left, only `dropped` gives up its place. */
export function holdOrder<Item>(shown: Slot<Item>[], fresh: Slot<Item>[], dropped?: string): Slot<Item>[] {
  const items = new Map(fresh.map(({ key, item }) => [key, item]));
  const known = new Set(shown.map(({ key }) => key));
  const lastKnown = fresh.findLastIndex(({ key }) => known.has(key));
  const kept = shown.flatMap((slot) => {
    const item = items.get(slot.key);
    if (item !== undefined) return { ...slot, item, isGone: false };
    return slot.key === dropped || slot.isWaiting ? [] : { ...slot, isGone: true };
  });
  const added = fresh.flatMap((slot, index) =>
    known.has(slot.key) ? [] : { ...slot, isWaiting: index < lastKnown || kept.some(({ isGone }) => isGone) },
  );
  return [...kept, ...added];
}
