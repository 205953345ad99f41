/** sessionStorage lasts until the tab closes, and localStorage is shared by all tabs. */
export type StorageName = 'localStorage' | 'sessionStorage';

/** Services under different paths of one host must not be sent each other's tokens. */
export function storageKey(name: string): string {
  return `errlogd:${location.pathname}:${name}`;
}

export function readStored(name: string, storage: StorageName = 'localStorage'): string {
  try {
    return window[storage].getItem(storageKey(name)) ?? '';
  } catch {
    return '';
  }
}

/** An empty value removes it. */
export function store(name: string, value: string, storage: StorageName = 'localStorage'): void {
  try {
    if (value) window[storage].setItem(storageKey(name), value);
    else window[storage].removeItem(storageKey(name));
  } catch {
    // The browser blocks storage, so the value lasts as long as the page.
  }
}
