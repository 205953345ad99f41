// @module-tag faults
import { expect, test } from 'vitest';
import { COSTLY_MATCH, COSTLY_PATTERN, hexDump } from '../support/costly.js';
import { failure, startWithReceiver } from './support.js';

const NAMES_PATTERN = expect.stringContaining(COSTLY_PATTERN);

/** Too costly for the pattern, which it does not match. */
const dump = (node) => failure(node, { description: hexDump(node, 2000) });
const ENTRIES = [
  dump('db01'),
  dump('test01'),
  failure('db02', { description: 'no match' }),
  failure('db03', { description: '0 Z' }),
];

test.each(['entries', 'incidents', 'situations'])(
  'a webhook on %s tells of what its filter is too costly to test, goes on, and says so',
  async (on) => {
    const groupWait = on === 'entries' ? undefined : '0s';
    const { api, receiver, until } = await startWithReceiver({
      on,
      groupWait,
      match: COSTLY_MATCH,
      'node!': 'test01',
    });
    const told = () =>
      ['db01', 'test01', 'db02', 'db03', 'db04'].filter((node) =>
        receiver.accepted().some(({ text }) => text.includes(node)),
      );
    await api.write(ENTRIES.map((entry, index) => ({ ...entry, identifier: `0000000${index}` })));
    await expect.poll(told).toEqual(['db01', 'db03']);
    await api.write(failure('db04', { description: '1 Y' }));
    await expect.poll(told).toEqual(['db01', 'db03', 'db04']);
    await until({ lag: 0, failures: 0, problem: NAMES_PATTERN });
  },
);

test('a silence and a rule that are too costly hide nothing, and say so', async () => {
  const { api, client, hosts } = await startWithReceiver();
  await client.addSilence({ match: `${COSTLY_MATCH} and node != silence`, for: '1h' });
  await client.addRule({ match: `${COSTLY_MATCH} and node != rule`, set: { incident: false } });
  await api.write([dump('db01'), failure('db03', { description: '0 Z' })]);
  await expect.poll(() => hosts().opened).toEqual(['db01']);
  expect((await api.get('/silences')).body.silences).toMatchObject([{ problem: NAMES_PATTERN }]);
  expect((await api.get('/rules')).body.rules.filter(({ problem }) => problem)).toMatchObject([
    { builtIn: false, problem: NAMES_PATTERN },
  ]);
  expect((await api.get('/metrics')).text).toMatch(/^errlogd_filter_failures_total [1-9]/m);
});
