import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript';
import tseslint from 'typescript-eslint';

const SOURCE = join(import.meta.dirname, 'src');

const BASE = ['entry', 'runtime'];
const PURE = [...BASE, 'match', 'formats', 'explain', 'versions', 'catalogue'];
const CORE = [...PURE, 'log', 'store', 'fleet', 'access'];
const ADAPTERS = [...CORE, 'alerts', 'http', 'syslog', 'client'];

/** What each folder of src/ may import. One that is not listed may import nothing. */
const MAY_IMPORT = {
  'index.ts': [...ADAPTERS, 'service', 'library', 'reporting'],
  cli: [...ADAPTERS, 'service', 'library', 'reporting'],
  // These two run in a browser.
  console: [...PURE, 'log', 'fleet', 'access', 'client'],
  client: [...PURE, 'log', 'fleet', 'access'],
  reporting: [...ADAPTERS, 'service', 'library'],
  service: ADAPTERS,
  library: ADAPTERS,
  http: [...PURE, 'log', 'fleet', 'access', 'alerts'],
  syslog: [...PURE, 'log'],
  alerts: [...PURE, 'log', 'fleet'],
  fleet: [...PURE, 'log'],
  access: [...PURE, 'log'],
  store: [...PURE, 'log'],
  log: PURE,
  formats: [...BASE, 'match', 'catalogue'],
  explain: BASE,
  catalogue: [...BASE, 'match'],
  match: BASE,
  versions: BASE,
  runtime: ['entry'],
  entry: [],
};

const folderOf = (file) => relative(SOURCE, file).split(sep)[0];

/** A file's imports from the project, those of types and the lazy ones included. */
function importsOf(file, text = readFileSync(file, 'utf8')) {
  return ts.preProcessFile(text).importedFiles.flatMap(({ fileName, pos }) => {
    const path = join(dirname(file), fileName);
    const target = ['.ts', '.tsx'].map((ending) => path.replace(/\.js$/, ending)).find(existsSync);
    return fileName.startsWith('.') && target ? [{ target, pos }] : [];
  });
}

/** The files by which `file` leads to `goal`. Only one folder is searched, since MAY_IMPORT has no cycle. */
function importPathTo(goal, file, seen = new Set()) {
  if (file === goal) return [file];
  if (seen.has(file) || folderOf(file) !== folderOf(goal)) return undefined;
  seen.add(file);
  const rest = importsOf(file).reduce(
    (found, { target }) => found ?? importPathTo(goal, target, seen),
    undefined,
  );
  return rest && [file, ...rest];
}

const layers = {
  create: (context) => ({
    Program() {
      const { filename, sourceCode } = context;
      const from = folderOf(filename);
      for (const { target, pos } of importsOf(filename, sourceCode.text)) {
        const loc = sourceCode.getLocFromIndex(pos);
        const to = folderOf(target);
        if (to !== from && !MAY_IMPORT[from]?.includes(to))
          context.report({
            loc,
            message: `${from} may not import ${to}. See MAY_IMPORT in eslint.config.js.`,
          });
        const cycle = importPathTo(filename, target)?.map((file) => relative(SOURCE, file));
        if (cycle) context.report({ loc, message: `This import closes a cycle: ${cycle.join(' > ')}.` });
      }
    },
  }),
};

export default defineConfig(
  { ignores: ['dist', 'errlogd-data'] },
  js.configs.recommended,
  {
    files: ['src/**/*.{ts,tsx}', 'bench/**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  {
    files: ['test/**/*.{ts,js}', 'examples/**/*.{ts,js}', '*.config.{ts,js}'],
    extends: [tseslint.configs.recommended],
    rules: {
      'no-undef': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
  {
    files: ['src/**/*.{ts,tsx}'],
    plugins: { errlogd: { rules: { layers } } },
    rules: { 'errlogd/layers': 'error' },
  },
  {
    files: [
      'src/{entry,match,formats,explain,catalogue,versions,log,store,fleet,access,alerts,http,syslog,service}/**',
    ],
    rules: { 'no-restricted-globals': ['error', 'process'] },
  },
);
