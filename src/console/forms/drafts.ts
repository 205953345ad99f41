// What a person has typed and not yet sent. It outlasts a closed dialog, a failed request and a reload.
import { observable } from '../observable.js';
import { readStored, store } from '../storage.js';

/** The text of each field, by the field's name. */
export type Values = Record<string, string>;

type Drafts = Partial<Record<string, Values>>;

const drafts = observable(JSON.parse(readStored('drafts', 'sessionStorage') || '{}') as Drafts);

function save(all: Drafts): void {
  drafts.set(all);
  const json = JSON.stringify(all);
  store('drafts', json === '{}' ? '' : json, 'sessionStorage');
}

export function clearDrafts(): void {
  save({});
}

export interface Draft {
  values: Values | undefined;
  set: (values: Values) => void;
  /** Drops `values`. Anything that was typed after this render is kept. */
  discard: () => void;
}

export function useDraft(key: string): Draft {
  const values = drafts.use()[key];
  return {
    values,
    set: (typed) => save({ ...drafts.get(), [key]: typed }),
    discard() {
      if (drafts.get()[key] === values) save({ ...drafts.get(), [key]: undefined });
    },
  };
}
