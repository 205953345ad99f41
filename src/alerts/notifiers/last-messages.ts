import type { Message } from '../delivery/channel.js';
import type { Sender } from '../delivery/sender.js';
import { updatesMessage } from '../messages/messages.js';
import type { Tracked, Webhook } from '../records.js';

function mayBeOpen(tracked: Tracked | undefined): boolean {
  return tracked?.stage === 'told' || tracked?.wasSent === true;
}

function sharesAlerts(a: Webhook, b: Webhook): boolean {
  return a.url === b.url && a.routingKey === b.routingKey && a.log === b.log && a.on === b.on;
}

/** Ends the alerts that a deleted webhook left open at its receiver. */
export async function* lastMessages(sender: Sender): AsyncGenerator<Message, void> {
  const { webhook, progress, context, services } = sender;
  const { records } = services;
  const isOpenForAnother = async (id: string): Promise<boolean> => {
    for (const other of await records.list())
      if (sharesAlerts(webhook, other) && mayBeOpen((await records.tracked(other.id, [id])).get(id)))
        return true;
    return false;
  };
  for await (const page of records.pagesOfTracked(webhook.id, 'all')) {
    for (const { report, firstSeverity } of page.filter(mayBeOpen)) {
      // A webhook that replaces this one uses the same keys, and will end the alert itself.
      if (await isOpenForAnother(report.id)) continue;
      const ending = { report, told: report, firstSeverity, isOpened: false, isResolved: true };
      yield updatesMessage(context, progress.messages ?? 0, [ending]);
      await sender.save([[report.id, undefined]]);
    }
  }
}
