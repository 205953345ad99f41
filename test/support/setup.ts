import { join } from 'node:path';
import fc from 'fast-check';
import './reused-threads.js';

fc.configureGlobal({ seed: Number(process.env.SEED ?? 8514) });

// Both are for the threads and processes that tests start. Reading extra certificates slows every start.
process.env.NODE_OPTIONS = `--require ${JSON.stringify(join(import.meta.dirname, 'same-priority.cjs'))}`;
delete process.env.NODE_EXTRA_CA_CERTS;
