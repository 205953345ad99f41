import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { identityAssigner } from '../../../src/formats/file-identity.js';
import { inMemory, readText } from '../../../src/formats/format.js';
import { detectFormat } from '../../../src/formats/formats.js';
import { syslog } from '../../../src/formats/syslog/read.js';
import { contextWith } from '../../formats/json/context.js';

/** Lines, each with the identity that commit 7c2ae46 gave it. If one changes, a re-import repeats all after it. */
const RELEASED = JSON.parse(
  readFileSync(new URL('../../fixtures/format-1/import-identities.json', import.meta.url), 'utf8'),
);
const identitiesOf = (drafts) => Array.from(drafts, identityAssigner(0)).map(({ identity }) => identity);

it.each(Object.keys(RELEASED))('gives %s lines the identities that were released', (kind) => {
  const text = RELEASED[kind].map(([, line]) => line).join('\n');
  expect(identitiesOf(readText(detectFormat(text), text, contextWith()))).toEqual(
    RELEASED[kind].map(([identity]) => identity),
  );
});

it('repeats nothing when a stack trace that a pause cut in two is read again whole', () => {
  const [start, rest] = [
    '2026-03-01 14:30:05,120 ERROR no route\n\tat a\n',
    '\tat b\n\tat c\nERROR [2026-03-01 14:30:06] next\n',
  ];
  const live = syslog.open(start, inMemory(contextWith()));
  const cut = [...live.push(start, false), ...live.pause(), ...live.push(rest, true)];
  expect(cut).toMatchObject([
    { detail: '\tat a' },
    { description: '\tat b', detail: '\tat c', severity: 'err', timestamp: cut[0].timestamp },
    { description: 'next' },
  ]);
  expect(identitiesOf(readText(syslog, start + rest, contextWith()))).toEqual(identitiesOf(cut).slice(1));
});
