import Type from 'typebox';
import type { Store } from '../../log/store.js';
import type { App } from '../context.js';
import { only } from '../schemas/parameters.js';

const Damage = Type.Object({
  message: Type.String({ description: 'What is damaged, and what to do about it.' }),
  at: Type.String({ format: 'date-time', description: 'When it was first met.' }),
  corrected: Type.Boolean({ description: 'It was put right, and nothing was lost.' }),
});

const StorageHealth = Type.Object(
  {
    diskFull: Type.Boolean({ description: 'New entries are refused until there is room.' }),
    damage: Type.Array(Damage, { description: 'Oldest first, and at most 100.' }),
  },
  {
    description: 'What this instance has met since it started.',
    examples: [{ diskFull: false, damage: [] }],
  },
);

/** The real messages name logs and sequence numbers that may lie outside a token's scope. */
const FOR_SCOPED_TOKENS = 'The store is damaged, so some requests may fail. Tell its administrator.';

export function storageRoute(app: App, store: Store): void {
  app.get(
    '/storage',
    {
      config: { scopes: ['read'], scopable: true },
      schema: {
        operationId: 'storageHealth',
        summary: 'Whether the disk is full, and the damage that was met',
        querystring: only({}),
        response: { 200: StorageHealth },
      },
    },
    ({ scopedLogs }) => {
      const health = store.health();
      if (!scopedLogs.caller.isScoped) return health;
      const first = health.damage.find(({ corrected }) => !corrected);
      return { ...health, damage: first ? [{ ...first, message: FOR_SCOPED_TOKENS }] : [] };
    },
  );
}
