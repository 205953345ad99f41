import { invalid } from '../entry/status.js';
import { UTC } from '../formats/time/zone.js';
import { timeReader } from '../formats/time/instant.js';
import { checkExpression } from '../match/check.js';
import { allOf, anyOf, type Expression } from '../match/expression.js';
import { readMatch } from '../match/parse.js';
import { hasTags } from '../match/tags.js';
import { ABILITIES, type Grant } from './types.js';

/** Whoever sent a request. */
export interface Caller extends Grant {
  /** Whether it is limited to some logs or entries. */
  isScoped: boolean;
  /** What every entry that it reads or writes must pass. */
  filter: Expression | undefined;
}

function onNodes(globs: string[]): Expression {
  // Plain names make one list, which an index serves and which can name a whole fleet.
  const names = globs.filter((glob) => !/[*?\\]/.test(glob));
  const patterns = globs
    .filter((glob) => !names.includes(glob))
    .map((value): Expression => ({ op: 'like', field: 'node', value }));
  return anyOf(names.length > 0 ? [{ op: 'in', field: 'node', value: names }, ...patterns] : patterns);
}

/** Refuses a grant whose scope is not a valid filter. */
export function callerOf({ name, can, log, node, match }: Grant): Caller {
  const readTime = timeReader(UTC, Date.now);
  const filter = allOf([node && onNodes(node), match === undefined ? undefined : readMatch(match, readTime)]);
  // Whoever may acknowledge may change tags, and would then decide what other tokens see.
  if (hasTags(filter)) throw invalid("A token's scope cannot test tags. Name its hosts with node.");
  return {
    ...{ name, log, node, match, can: can.includes('admin') ? [...ABILITIES] : can },
    isScoped: (log ?? filter) !== undefined,
    filter: filter && checkExpression(filter, readTime),
  };
}

/** Everyone, while the service has no tokens. */
export const ANONYMOUS = callerOf({ name: 'anonymous', can: ['admin'] });
