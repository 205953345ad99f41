import { useEffect, useMemo, useState } from 'preact/hooks';
import { clearDrafts } from '../forms/drafts.js';
import { readStored, storageKey, store, type StorageName } from '../storage.js';

/** The tab's own token comes before the remembered one. */
const STORAGES: StorageName[] = ['sessionStorage', 'localStorage'];

function storedToken(): string {
  return STORAGES.map((storage) => readStored('token', storage)).find(Boolean) ?? '';
}

export interface SignIn {
  /** Empty if there is none. The service may need none, or a proxy may name the user. */
  token: string;
  /** The service has answered 401 to this token. */
  isRefused: boolean;
  /** Rises with each change of who is signed in. All loaded data is dropped then. */
  generation: number;
  adopt: (token: string, isRemembered?: boolean) => void;
  /** Signs out every tab of this service. */
  forget: () => void;
  refuse: () => void;
}

export function useSignIn(): SignIn {
  const [state, setState] = useState(() => ({ token: storedToken(), isRefused: false, generation: 0 }));
  const otherTabs = useMemo(() => new BroadcastChannel(storageKey('forget')), []);

  function switchTo(token: string): void {
    setState(({ generation }) => ({ token, isRefused: false, generation: generation + 1 }));
  }
  function forgetHere(): void {
    for (const storage of STORAGES) store('token', '', storage);
    clearDrafts();
    switchTo('');
  }
  useEffect(() => void (otherTabs.onmessage = forgetHere), []);

  return {
    ...state,
    adopt(token, isRemembered = false) {
      store('token', isRemembered ? '' : token, 'sessionStorage');
      if (isRemembered) store('token', token, 'localStorage');
      switchTo(token);
    },
    forget() {
      otherTabs.postMessage('forget');
      forgetHere();
    },
    refuse() {
      // Sent again at each visit, a revoked token would count as guessing.
      for (const storage of STORAGES)
        if (readStored('token', storage) === state.token) store('token', '', storage);
      // The answer to a request of an earlier token says nothing about this one.
      setState((now) => (now.generation === state.generation ? { ...now, isRefused: true } : now));
    },
  };
}
