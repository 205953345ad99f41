import type { Corpus } from '../corpus.js';
import type { LoadedErrlogd, Storage } from '../systems/errlogd-server.js';
import type { StoreName } from './rows.js';

/** How long a run spends on each row. */
export interface RoundSettings {
  rounds: number;
  /** For errpt text and latency, of which one round takes about ten seconds. */
  longRounds: number;
  /** Of one round of wrk. */
  seconds: number;
}

export interface StoreUnderTest {
  store: StoreName;
  storage: Storage;
  service: LoadedErrlogd;
}

/** errlogd on each chosen store, holding one corpus. */
export interface RunSetup extends RoundSettings {
  work: string;
  corpus: Corpus;
  storesUnderTest: StoreUnderTest[];
}
