// Bundles each worker thread's own modules into its script, so that threads start sooner. The code works the same
// without this step. docs/development.md has the measured gain.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const dist = join(import.meta.dirname, '..');
const scripts = readdirSync(dist, { recursive: true, encoding: 'utf8' }).filter((name) =>
  name.endsWith('-thread.js'),
);

await build({
  entryPoints: scripts.map((name) => join(dist, name)),
  outbase: dist,
  outdir: dist,
  allowOverwrite: true,
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
});
