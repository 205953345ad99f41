import type { SignedAnnotation } from '../entry/entry.js';
import type { PackedEntries } from '../entry/packed.js';

/** One part of a commit. */
export type Change =
  | { do: 'append'; log: string; entries: PackedEntries }
  | { do: 'remove'; log: string; sequences: number[] }
  | { do: 'annotate'; log: string; sequences: number[]; change: SignedAnnotation }
  | { do: 'dropLog'; log: string }
  /** Without a value, it deletes the record. */
  | { do: 'record'; key: string; value: string | undefined }
  /** The commit fails with EBUSY unless the record has this value, or for undefined, does not exist. */
  | { do: 'expect'; key: string; value: string | undefined };
