import { readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';

const SOURCE = resolve(import.meta.dirname, '../../src') + sep;
const BUILT = resolve(import.meta.dirname, '../../dist') + sep;

/** The console is only bundled, so its modules have no compiled copies. */
const isCompiled = (path) => path.startsWith(SOURCE) && !path.startsWith(`${SOURCE}console${sep}`);

function isBuildCurrent() {
  const builtAt = statSync(join(BUILT, 'index.js'), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const sources = readdirSync(SOURCE, { recursive: true }).map((name) => SOURCE + name);
  return sources.filter(isCompiled).every((path) => statSync(path).mtimeMs < builtAt);
}

/**
 * A Vite plugin that points imports of src/ at dist/, which Node.js loads and runs faster than Vitest does the
 * source. It does nothing in watch mode, or if any source file is newer than the build.
 */
export function builtCode() {
  let isUsed = false;
  return {
    name: 'built-code',
    enforce: 'pre',
    config: () => ({ test: { server: { deps: { external: [/\/dist\//] } } } }),
    configureVitest: ({ vitest }) => void (isUsed = !vitest.config.watch && isBuildCurrent()),
    resolveId(specifier, importer) {
      if (!isUsed || !importer || !specifier.startsWith('.')) return null;
      const path = resolve(dirname(importer), specifier);
      return isCompiled(path) ? BUILT + path.slice(SOURCE.length) : null;
    },
  };
}
