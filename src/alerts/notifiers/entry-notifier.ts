import { hash } from 'node:crypto';
import { entriesOf } from '../../entry/batch.js';
import type { Entry } from '../../entry/entry.js';
import type { Delivery } from '../../log/source.js';
import type { Expression } from '../../match/expression.js';
import { forEachYielding } from '../../runtime/time-slice.js';
import { entryMessage, gapMessage, repeatsMessage } from '../messages/messages.js';
import type { Message } from '../delivery/channel.js';
import type { Sender } from '../delivery/sender.js';
import { isStale } from '../settings.js';
import { titleOf } from '../messages/text.js';
import { noteTooCostly, splitByCost, type SplitFilter } from './costly-filter.js';
import { isMissingLog } from './log-reader.js';

/** They are all saved with every step. Past this, the oldest ends early. */
const MOST_QUIET_PERIODS = 1000;
/** Time to look for a backlog before a period that is already over is closed. */
const SHORTEST_WAIT_MS = 250;

const QUIET_PERIOD_OVER = new Error('A quiet period is over.');

/** Without an identifier, only entries that say the same thing count as repeats. */
function repeatKeyOf({ node, identifier, label, resource, description }: Entry): string {
  return hash(
    'sha256',
    JSON.stringify([node, identifier ?? label ?? [resource, description]]),
    'base64',
  ).slice(0, 22);
}

/** The next delivery, or undefined if a quiet period ends first. */
async function nextDelivery(sender: Sender, filter: Expression | undefined): Promise<Delivery | undefined> {
  const { webhook, progress, services, signal } = sender;
  const cursor = services.logs.cursor(webhook.log, filter, 'forward');
  cursor.moveTo({ gapAfter: progress.position });
  const due = progress.quiet[0]?.until;
  const delay = due === undefined ? undefined : Math.max(due - Date.now(), SHORTEST_WAIT_MS);
  const timer = delay === undefined ? undefined : setTimeout(() => cursor.close(QUIET_PERIOD_OVER), delay);
  const stop = (): void => cursor.close();
  signal.addEventListener('abort', stop);
  try {
    return await cursor.follow();
  } catch (error) {
    if (isMissingLog(error)) await sender.backOff({ reason: error.message });
    else if (error !== QUIET_PERIOD_OVER) throw error;
    return undefined;
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', stop);
  }
}

async function* endQuietPeriods(sender: Sender, now: number): AsyncGenerator<Message, void> {
  const { quiet } = sender.progress;
  while (quiet[0] && (quiet[0].until <= now || quiet.length > MOST_QUIET_PERIODS)) {
    const [period] = quiet;
    if (period.count > 0) yield repeatsMessage(sender.context, period);
    quiet.shift();
    if (period.count > 0) await sender.save();
  }
}

async function* messagesFor(sender: Sender, entry: Entry): AsyncGenerator<Message, void> {
  const { progress, webhook } = sender;
  const { sequence, node, identifier, decoded } = entry;
  const receivedAt = Date.parse(entry.receivedAt);
  yield* endQuietPeriods(sender, receivedAt);
  const key = webhook.quietMs > 0 ? repeatKeyOf(entry) : '';
  const period = progress.quiet.find((open) => open.key === key);
  if (period) {
    period.count++;
    period.lastSequence = progress.position = sequence;
    return;
  }
  yield entryMessage(sender.context, entry);
  progress.position = sequence;
  if (webhook.quietMs > 0) {
    const about = { node: node?.slice(0, 255), identifier, title: titleOf(entry), summary: decoded?.summary };
    const until = receivedAt + webhook.quietMs;
    progress.quiet.push({ key, until, ...about, sequence, count: 0, lastSequence: sequence });
  }
  await sender.save();
}

/** One round of a webhook on entries: waits for the next that match, and yields their messages in order. */
export async function* entryMessages(sender: Sender): AsyncGenerator<Message, void> {
  const { webhook, progress, services } = sender;
  let mayPass: SplitFilter['mayPass'] | undefined;
  const delivery = await nextDelivery(sender, webhook.filter).catch((error: unknown) => {
    noteTooCostly(sender, error);
    const split = splitByCost(webhook.filter);
    mayPass = split.mayPass;
    return nextDelivery(sender, split.cheap);
  });
  if (!delivery) return yield* endQuietPeriods(sender, Date.now());
  if (delivery.gap) yield gapMessage(sender.context, delivery.gap);
  const wasSilenced = await services.fleet.silencer(webhook.log);
  const wanted: Entry[] = [];
  await forEachYielding(entriesOf(delivery.batch), (entry) => {
    if (!isStale(entry, webhook) && mayPass?.(entry) !== false && !wasSilenced(entry)) wanted.push(entry);
  });
  for (const entry of wanted) yield* messagesFor(sender, entry);
  progress.position = delivery.position;
  await sender.save();
}
