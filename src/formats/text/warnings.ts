import { LIMITS } from '../../entry/limits.js';

/** The warnings of one write, without duplicates. Those past the limit are only counted. */
export class Warnings {
  readonly #messages = new Set<string>();
  #unlisted = 0;

  add(message: string): void {
    if (this.#messages.size < LIMITS.warnings) this.#messages.add(message);
    else if (!this.#messages.has(message)) this.#unlisted++;
  }

  list(): string[] {
    const rest = this.#unlisted === 0 ? [] : [`${this.#unlisted} more warnings are not shown.`];
    return [...this.#messages, ...rest];
  }
}
