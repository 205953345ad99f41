import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** An empty folder that goes when the test ends, after whatever was set up later. */
export function temporaryFolder(onDone = onTestFinished) {
  const folder = mkdtempSync(join(tmpdir(), 'errlogd-test-'));
  onDone(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
