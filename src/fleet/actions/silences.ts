import { randomBytes, randomUUID } from 'node:crypto';
import { invalid } from '../../entry/status.js';
import type { Expression } from '../../match/expression.js';
import type { Scope } from '../../match/scope.js';
import type { Projector } from '../projection/projector.js';
import type { FleetUpdate } from '../projection/update.js';
import { missing } from '../queries/incidents.js';
import { isWithin, silenceOf } from '../rules/silences.js';
import { SILENCES, type SilenceRow } from '../tables/settings.js';
import type { Silence } from '../types.js';
import { Batch, type Author } from './author.js';

export interface SilenceRequest {
  filter: Expression | undefined;
  startsAt: number;
  endsAt: number;
  comment?: string | undefined;
}

async function save(update: FleetUpdate, silence: SilenceRow): Promise<void> {
  await SILENCES.save(update, [silence]);
  Object.assign(update.state, { settingsRevision: randomUUID(), silencesDueAt: update.now });
}

export async function addSilence(
  projector: Projector,
  author: Author,
  scope: Scope,
  request: SilenceRequest,
): Promise<Silence> {
  const { filter = null, comment = null, ...times } = request;
  const row = {
    id: randomBytes(8).toString('hex'),
    filter,
    scope: scope ?? null,
    ...times,
    comment,
    createdBy: author.name,
  };
  const silence = silenceOf(row, Date.now());
  const { id, match, startsAt, endsAt } = silence;
  const audit = await author.record('SILENCE_CREATED', { id, filter: match, startsAt, endsAt });
  await new Batch(projector, author, audit).commit(async (update) => {
    const [{ silences }, most] = [update.settings, update.logs.limits.silences];
    const ended = silences.filter((one) => one.endsAt <= update.now).sort((a, b) => b.endsAt - a.endsAt);
    if (silences.length - ended.length >= most)
      throw invalid(`There are already ${most} silences, the most allowed. End one.`);
    // As many ended silences are kept as there may be current ones, for webhooks that are behind.
    await SILENCES.remove(update, ended.slice(most));
    await save(update, row);
  });
  return silence;
}

export async function endSilence(
  projector: Projector,
  author: Author,
  scope: Scope,
  id: string,
): Promise<void> {
  const [row] = await SILENCES.selectBy(projector, 'id', [id]);
  if (!row || row.endsAt <= Date.now() || !isWithin(row, scope))
    throw missing('silence with that id', 'silences');
  const audit = await author.record('SILENCE_ENDED', { id, filter: silenceOf(row, 0).match });
  await new Batch(projector, author, audit).commit((update) => save(update, { ...row, endsAt: update.now }));
}
