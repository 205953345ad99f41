import type { Change } from '../../log/store.js';
import type { Expression } from '../../match/expression.js';
import type { Projector } from '../projection/projector.js';
import type { FleetUpdate } from '../projection/update.js';

/** Who changes something. `record` makes the entry for the audit log. */
export interface Author {
  name: string;
  record: (
    label: string,
    details: Record<string, Expression | string | number | undefined>,
  ) => Promise<Change[]>;
}

/** One request of a person, in one or more commits. The audit record goes with the first. */
export class Batch {
  readonly #projector: Projector;
  readonly #name: string;
  #audit: Change[];
  #number: number | undefined;

  constructor(projector: Projector, { name }: Author, audit: Change[]) {
    this.#projector = projector;
    this.#name = name;
    this.#audit = audit;
  }

  /** What `undo` takes. Undefined while nothing has changed. */
  get change(): string | undefined {
    return this.#number?.toString();
  }

  async commit<Result>(work: (update: FleetUpdate) => Promise<Result>): Promise<Result> {
    const { result, update, batch } = await this.#projector.update(async (own) => {
      own.author = { name: this.#name, batch: this.#number ?? own.state.lastChange + 1 };
      const value = await work(own);
      own.logChanges.push(...this.#audit);
      return { result: value, update: own, batch: own.author.batch };
    });
    this.#audit = [];
    if (update.state.lastChange >= batch) this.#number = batch;
    return result;
  }
}
