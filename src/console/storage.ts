type StorageName = 'localStorage' | 'sessionStorage';

/** Services under different paths of one host must not be sent each other's tokens. */
function keyOf(name: string): string {
  return `errlogd:${location.pathname}:${name}`;
}

export function readStored(name: string): string {
  try {
    return sessionStorage.getItem(keyOf(name)) ?? localStorage.getItem(keyOf(name)) ?? '';
  } catch {
    return '';
  }
}

/** An empty value forgets. */
export function store(name: string, value: string, storageName: StorageName = 'localStorage'): void {
  try {
    for (const storage of [localStorage, sessionStorage]) storage.removeItem(keyOf(name));
    if (value) window[storageName].setItem(keyOf(name), value);
  } catch {
    // The browser blocks storage, so the value lasts as long as the page.
  }
}
