import { useLayoutEffect, useState } from 'preact/hooks';

/** A value that lives outside any component, and redraws the components that use it. */
export interface Observable<Value> {
  get: () => Value;
  set: (value: Value) => void;
  use: () => Value;
}

export function observable<Value>(initial: Value): Observable<Value> {
  let current = initial;
  const listeners = new Set<(change: object) => void>();
  return {
    get: () => current,
    set(value) {
      current = value;
      for (const redraw of listeners) redraw({});
    },
    use() {
      const [, redraw] = useState({});
      useLayoutEffect(() => {
        listeners.add(redraw);
        return () => void listeners.delete(redraw);
      }, []);
      return current;
    },
  };
}
