import { expect, test } from 'vitest';
import { CATALOGUE, knownError, nameOf, TOPICS } from '../../src/catalogue/catalogue.js';
import { SOURCES } from '../../src/catalogue/sources.js';
import { requireField } from '../../src/entry/fields.js';
import { parseDuration } from '../../src/formats/time/instant.js';
import { evaluate } from '../../src/match/evaluate.js';
import { parseExpression } from '../../src/match/parse.js';
import { cataloguePage, PAGE } from './page.js';

const ROWS = TOPICS.flatMap(({ rows }) => rows);
const repeated = (values) => values.filter((value, index) => values.indexOf(value) !== index);

test('the page is current (npm run catalogue rewrites it)', async () => {
  await expect(await cataloguePage()).toMatchFileSnapshot(PAGE);
});

test('no name or identifier is in two rows', () => {
  expect(repeated(CATALOGUE.map(({ name }) => name))).toEqual([]);
  expect(repeated(CATALOGUE.flatMap(({ identifiers }) => identifiers))).toEqual([]);
});

test('every row is well formed', () => {
  for (const { name, identifiers, set, meaning, source } of CATALOGUE) {
    expect(name).toMatch(/^[A-Z0-9_]+$/);
    for (const identifier of identifiers) expect(identifier).toMatch(/^[0-9A-F]{8}$/);
    for (const field of set.by ?? []) expect(requireField(field)).toBe(field);
    if (set.idle && set.idle !== 'never') expect(parseDuration(set.idle), name).toBeGreaterThan(0);
    expect(meaning, name).toMatch(/^\S.{20,200}\.$/);
    expect(source, name).not.toBe('');
  }
});

test('every source is cited', () => {
  expect(new Set(ROWS.flatMap(({ sources }) => sources))).toEqual(new Set(Object.keys(SOURCES)));
});

test('an ending is routine, is matched by its label or identifier alone, and no other error is', () => {
  const ended = ROWS.filter(({ endedBy }) => endedBy);
  expect(ended.length).toBeGreaterThan(4);
  for (const row of ended) {
    const endsWith = parseExpression(CATALOGUE.find(({ name }) => name === nameOf(row)).set.endsWith);
    for (const { name, label, identifiers, set } of CATALOGUE) {
      const forms = [...(label ? [{ label }] : []), ...identifiers.map((identifier) => ({ identifier }))];
      for (const entry of forms) expect(evaluate(endsWith, entry), name).toBe(row.endedBy.includes(name));
      if (row.endedBy.includes(name)) expect(set).toEqual({ incident: false });
    }
    expect(CATALOGUE.map(({ name }) => name)).toEqual(expect.arrayContaining(row.endedBy));
  }
});

test.each([
  [{ label: 'KERNEL_PANIC' }, 'KERNEL_PANIC'],
  [{ identifier: 'CAD234BE' }, 'LVM_SA_QUORCLOSE'],
  [{ label: 'KERNEL_PANIC', identifier: '9DBCFDEE' }, 'KERNEL_PANIC'],
  [{ label: 'A_NEWER_NAME', identifier: 'D712FEAE' }, 'D712FEAE'],
  [{ label: 'D712FEAE' }, undefined],
  [{ label: 'constructor', identifier: '00000000' }, undefined],
  [{}, undefined],
])('%j is known as %s', (entry, name) => {
  expect(knownError(entry)?.name).toBe(name);
});
