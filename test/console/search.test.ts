import { expect, test } from 'vitest';
import { createClient } from '../../src/client/index.js';
import { entrySearch, incidentSearch } from '../../src/console/search.js';
import { startService } from '../support/service.js';

test('the search boxes find what people type', async () => {
  const service = await startService();
  const client = createClient(service);
  const disk = {
    severity: 'err',
    label: 'DISK_X',
    identifier: '0A0B0C0D',
    description: 'DISK OPERATION ERROR',
  };
  await service.write([
    { ...disk, node: 'ora07', resource: 'hdisk7' },
    { ...disk, node: 'ora070', resource: 'hdisk1' },
    { node: 'web1', severity: 'warning', description: 'Query to ora07 failed, error:5 (a+b)' },
  ]);
  const searches = {
    'ora07 disk': [1, 2],
    ORA07: [1, 2, 3],
    'node:ORA07 disk': [1],
    'host:ora* resource:hdisk1': [2],
    '“operation error” hdisk7': [1],
    '"error operation"': [],
    '0a0b0c0d': [1, 2],
    'severity:err': [1, 2],
    'description:"query to"': [3],
    'error:5 (a+b)': [3],
  };
  for (const [text, sequences] of Object.entries(searches)) {
    const { entries } = await client.page({ match: entrySearch(text), direction: 'forward' });
    const { incidents } = await client.incidents({ match: incidentSearch(text) });
    expect([text, entries.map(({ sequence }) => sequence)]).toEqual([text, sequences]);
    expect([text, incidents.map(({ lastSequence }) => lastSequence).sort()]).toEqual([text, sequences]);
  }
});
