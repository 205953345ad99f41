import { expect, test } from 'vitest';
import { severityBefore } from '../../src/entry/severity.js';
import { secondWeek } from '../support/second-week.js';
import { startService } from '../support/service.js';

test('the second week is read whole, and each open fault has an entry of its severity', async () => {
  const { listings, causes, causeOf } = secondWeek(Date.now());
  const api = await startService();
  for (const { node, text } of listings)
    expect((await api.write(text, `node=${node}&tz=UTC`)).warnings).toEqual([]);
  const stored = await api.entries();
  expect(stored.length).toBeLessThan(1000);
  for (const cause of causes) {
    const own = stored.filter((entry) => causeOf(entry) === cause);
    expect(own, cause.name).toHaveLength(cause.entries.length);
    if (cause.open)
      expect(
        own.some(({ severity }) => severityBefore(severity, cause.open)),
        cause.name,
      ).toBe(true);
  }
});
