import type { ScopedLogs } from '../../access/scoped-logs.js';
import type { FieldName } from '../../entry/fields.js';
import { LIMITS } from '../../entry/limits.js';
import type { NoisyError } from '../../fleet/report-types.js';
import { lookUp } from '../../log/lookup.js';
import type { Counts } from '../../log/store.js';
import { allOf, type Expression } from '../../match/expression.js';

const MOST_ERRORS = 10;
const DESCRIPTION_LENGTH = 100;

/** An error is known by the first of these that its entries have. A summary row has an identifier and no label. */
const NAMES = ['identifier', 'label', 'resource'] as const;

/** The commonest kinds of error among the entries that match. */
export async function noisiestErrors(
  logs: ScopedLogs,
  log: string,
  filter: Expression | undefined,
  signal: AbortSignal,
): Promise<NoisyError[]> {
  const count = (more: Expression[], by: FieldName[], limit: number): Promise<Counts> => {
    const errors = allOf([filter, { op: 'ge', field: 'severity', value: 'warning' }, ...more]);
    return logs.count(log, { filter: errors, by, bucketMs: undefined, limit }, signal);
  };

  const kinds = [];
  for (const [index, field] of NAMES.entries()) {
    const lacking = NAMES.slice(0, index).map((name): Expression => ({ op: 'eq', field: name, value: '' }));
    const having: Expression[] = field === 'resource' ? [] : [{ op: 'ne', field, value: '' }];
    for (const group of (await count([...lacking, ...having], [field], MOST_ERRORS)).groups) {
      const value = String(group.values[0]);
      kinds.push({ ...group, field, value, terms: [...lacking, { op: 'eq', field, value } as const] });
    }
  }

  const errors: NoisyError[] = [];
  for (const kind of kinds.sort((a, b) => b.count - a.count).slice(0, MOST_ERRORS)) {
    const hosts = (await count(kind.terms, ['node'], 1)).groupCount;
    const labels =
      kind.field === 'identifier' ? await count(kind.terms, ['label'], LIMITS.statsGroups) : undefined;
    const label = labels?.groups.map(({ values }) => String(values[0])).find(Boolean);
    const latest = await lookUp(logs.source(log), kind.lastSequence);
    const description = (latest?.description ?? '').slice(0, DESCRIPTION_LENGTH).toWellFormed();
    errors.push({ label, [kind.field]: kind.value || undefined, description, count: kind.count, hosts });
  }
  return errors;
}
