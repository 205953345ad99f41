import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { serveOptions } from '../src/cli/serve-options.js';
import { ENTRY_FIELDS, specOf } from '../src/entry/fields.js';
import { LIMITS } from '../src/entry/limits.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const rowsOf = (text) =>
  [...text.matchAll(/^\|(.*)\|$/gm)].map(([, row]) =>
    row.split('|').map((cell) => cell.trim().replaceAll('`', '')),
  );

test('the table of fields is the one in the code', () => {
  const rows = rowsOf(read('docs/filters.md')).slice(2, 2 + ENTRY_FIELDS.length);
  const declared = ENTRY_FIELDS.map((name) => [name, specOf(name)]);
  expect(rows).toEqual(
    declared.map(([name, { alias = '', kind, about }]) => [
      name,
      alias,
      kind === 'opaque' ? 'no' : kind,
      about,
    ]),
  );
});

test('the table of limits has every limit, at its value', () => {
  const units = { '': 1, KiB: 1024, MiB: 1024 ** 2, s: 1000, days: 86_400_000 };
  const valueOf = ([amount, unit = '']) => Number(amount.replaceAll(',', '')) * units[unit];
  const rows = rowsOf(read('docs/limits.md').split('\n## ')[0]).slice(2);
  expect(Object.fromEntries(rows.map(([, name, limit]) => [name, valueOf(limit.split(' '))]))).toEqual(
    LIMITS,
  );
});

test('every flag of serve is documented', () => {
  const flags = Object.values(serveOptions()).flatMap((options) => options.map((option) => option.long));
  expect(flags.filter((flag) => !read('docs/operating.md').includes(`\`${flag}\``))).toEqual([]);
});

test('every link leads to a file and a heading that exist', () => {
  const anchorsOf = (path) =>
    [...read(path).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter(
    (path) => path.endsWith('.md'),
  );
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)]
      .filter(([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});
