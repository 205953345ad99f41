import { expect, test } from 'vitest';
import { startService } from '../support/service.js';

const tokens = { read: ['reader', 'operator'], write: ['writer', 'operator'], admin: ['boss'] };
const bearer = (token) => ({ authorization: `Bearer ${token}` });

// "scoped" can do everything that admin can, on some hosts only.
const READERS = ['reader', 'operator', 'acknowledger', 'scoped'];
const WRITERS = ['writer', 'operator', 'scoped'];
const ACKNOWLEDGERS = ['operator', 'acknowledger', 'scoped'];

/** Who may use each operation besides admin. A new route fails the test until it is listed here. */
const ALLOWED = {
  'GET /health': 'anyone',
  'GET /ready': 'anyone',
  'GET /whoami': ['reader', 'writer', 'operator', 'acknowledger', 'scoped'],

  'GET /entries': READERS,
  'POST /entries/search': READERS,
  'GET /sequence/{id}': READERS,
  'GET /sequence/{id}/history': READERS,
  'GET /events': READERS,
  'GET /stats': READERS,
  'POST /entries': WRITERS,
  'PATCH /entries': ACKNOWLEDGERS,
  'PATCH /sequence/{id}': ACKNOWLEDGERS,
  'DELETE /entries': ['scoped'],

  'POST /heartbeats': WRITERS,
  'GET /hosts': READERS,
  'GET /hosts/{node}': READERS,
  'PUT /hosts/{node}': ACKNOWLEDGERS,
  'DELETE /hosts/{node}': ACKNOWLEDGERS,
  'GET /incidents': READERS,
  'GET /incidents/{id}': READERS,
  'PATCH /incidents/{id}': ACKNOWLEDGERS,
  'PATCH /hosts/{node}': ACKNOWLEDGERS,
  'PATCH /incidents': ACKNOWLEDGERS,
  'GET /incidents/{id}/history': READERS,
  'GET /incidents/events': READERS,
  'POST /changes/{id}/undo': ACKNOWLEDGERS,
  'GET /situations': READERS,
  'GET /situations/{id}': READERS,
  'GET /situations/{id}/history': READERS,
  'GET /situations/{id}/timeline': READERS,
  'PATCH /situations/{id}': ACKNOWLEDGERS,
  'GET /rules': [],
  'POST /rules': [],
  'PUT /rules': [],
  'DELETE /rules/{id}': [],
  'GET /report': READERS,
  'GET /silences': READERS,
  'POST /silences': ACKNOWLEDGERS,
  'DELETE /silences/{id}': ACKNOWLEDGERS,

  'GET /logs': READERS,
  'PUT /logs/{name}': WRITERS,
  'DELETE /logs/{name}': [],
  'GET /backup': [],
  'GET /storage': READERS,
  'GET /metrics': ['reader', 'operator', 'acknowledger'],

  ...Object.fromEntries(
    ['query_range', 'query', 'labels', 'label/{name}/values', 'series', 'index/stats'].flatMap((path) =>
      ['GET', 'POST'].map((method) => [`${method} /loki/api/v1/${path}`, READERS]),
    ),
  ),
  'GET /loki/api/v1/tail': READERS,
  'POST /loki/api/v1/push': WRITERS,
  'POST /v1/logs': WRITERS,

  'GET /webhooks': [],
  'POST /webhooks': [],
  'GET /webhooks/{id}': [],
  'DELETE /webhooks/{id}': [],
  'POST /webhooks/{id}/enable': [],
  'POST /webhooks/{id}/test': [],

  'GET /tokens': [],
  'POST /tokens': [],
  'DELETE /tokens/{id}': [],
};

test('every operation in the OpenAPI document admits exactly the right tokens', async () => {
  const api = await startService({ tokens, limits: { wrongTokens: 1000 } });
  const named = async (grant) => (await api.send('POST', '/tokens', grant, bearer('boss'))).body.token;
  const callers = {
    ...{ reader: 'reader', writer: 'writer', operator: 'operator' },
    acknowledger: await named({ name: 'acknowledger', can: ['read', 'acknowledge'] }),
    scoped: await named({ name: 'scoped', can: ['admin'], node: 'db*' }),
  };
  const { paths } = (await api.get('/openapi.json')).body;
  const found = {};
  for (const [path, operations] of Object.entries(paths)) {
    for (const [method, { security }] of Object.entries(operations)) {
      const statusFor = async (headers, verb = method.toUpperCase()) => {
        const url = api.url + path.replace('{node}', 'db1').replace(/\{\w+\}/, '1');
        const response = await fetch(url, { method: verb, headers });
        await response.body?.cancel();
        return response.status;
      };
      const name = `${method.toUpperCase()} ${path}`;
      if (security.length === 0) {
        found[name] = (await statusFor({})) === 200 && 'anyone';
        continue;
      }
      expect([name, await statusFor({}), await statusFor(bearer('bos'))]).toEqual([name, 401, 401]);
      if (method === 'get') expect([401, 404]).toContain(await statusFor({}, 'HEAD'));
      expect([401, 403]).not.toContain(await statusFor(bearer('boss')));
      found[name] = [];
      for (const [caller, token] of Object.entries(callers))
        if ((await statusFor(bearer(token))) !== 403) found[name].push(caller);
    }
  }
  expect(found).toEqual(ALLOWED);
});
