import type { Logs } from '../log/logs.js';
import { isTooCostly } from '../match/cost.js';
import { allOf } from '../match/expression.js';
import { splitByCost } from './notifiers/costly-filter.js';
import type { Webhook } from './records.js';
import { entryFilterOf } from './filter.js';
import { isMissingLog } from './notifiers/log-reader.js';

/** Counts what webhooks have still to deliver. */
export class Backlog {
  readonly #logs: Logs;
  /** By webhook, how far the log is known to have no match. It saves each scrape from searching that part again. */
  readonly #clearUpTo = new Map<string, number>();

  constructor(logs: Logs) {
    this.#logs = logs;
  }

  async count(webhook: Webhook, position: number, signal: AbortSignal): Promise<number> {
    const { id, log } = webhook;
    try {
      const { last } = await this.#logs.store.describeLog(log);
      const after = Math.max(position, this.#clearUpTo.get(id) ?? 0);
      if (after === last) return 0;
      const pending = allOf([{ op: 'gt', field: 'sequence', value: after }, entryFilterOf(webhook)]);
      const query = { filter: pending, by: [], bucketMs: undefined, limit: 1 };
      const { total } = await this.#logs.count(log, query, signal).catch((error: unknown) => {
        if (!isTooCostly(error)) throw error;
        // The webhook may tell of all of these.
        return this.#logs.count(log, { ...query, filter: splitByCost(pending).cheap }, signal);
      });
      if (total === 0) this.#clearUpTo.set(id, last);
      return total;
    } catch (error) {
      if (isMissingLog(error)) return 0;
      throw error;
    }
  }

  forget(id: string): void {
    this.#clearUpTo.delete(id);
  }
}
