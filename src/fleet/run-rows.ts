import type { Moment } from './moment.js';
import { extrasOf, quietSince, type Extras, type Gist, type Run } from './run.js';
import type { Series } from './series.js';
import { sharedText, sharedTraits, type Traits } from './sharing.js';

/** The places of a row's numbers. A row that is free has the id 0. */
// prettier-ignore
const AT = {
  id: 0, count: 1, firstTime: 2, firstSequence: 3, lastTime: 4, lastSequence: 5,
  lowest: 6, highest: 7, openedBy: 8, quietSince: 9, hash: 10,
} as const;
const WIDTH = Object.keys(AT).length;

/**
 * Runs in numbered rows. As objects they take over twice the memory, and in a backlog, where most are soon
 * forgotten, they keep the collector busy and the heap large.
 */
export class RunRows {
  #numbers = new Float64Array(0);
  readonly #nodes: string[] = [];
  readonly #resources: string[] = [];
  readonly #traits: Traits[] = [];
  readonly #summaries: string[] = [];
  readonly #extras: (Extras | undefined)[] = [];
  readonly #free: number[] = [];

  /** Returns its row. `hash` is that of its series. */
  add(run: Run, hash: number): number {
    const row = this.#free.pop() ?? this.#nodes.length;
    if (row * WIDTH === this.#numbers.length) {
      const numbers = new Float64Array(2 * (row + 1) * WIDTH);
      numbers.set(this.#numbers);
      this.#numbers = numbers;
    }
    this.#numbers[row * WIDTH + AT.hash] = hash;
    this.#nodes[row] = sharedText(run.node);
    this.#resources[row] = sharedText(run.resource);
    this.update(row, run);
    return row;
  }

  /** For a run of the same series as the row has. */
  update(row: number, run: Run): void {
    const numbers = this.#numbers;
    const start = row * WIDTH;
    numbers[start + AT.id] = run.id;
    numbers[start + AT.count] = run.count;
    numbers[start + AT.firstTime] = run.first[0];
    numbers[start + AT.firstSequence] = run.first[1];
    numbers[start + AT.lastTime] = run.last[0];
    numbers[start + AT.lastSequence] = run.last[1];
    numbers[start + AT.lowest] = run.lowest;
    numbers[start + AT.highest] = run.highest;
    numbers[start + AT.openedBy] = run.openedBy;
    numbers[start + AT.quietSince] = quietSince(run);
    this.#traits[row] = sharedTraits(run);
    this.#summaries[row] = sharedText(run.summary);
    this.#extras[row] = extrasOf(run);
  }

  free(row: number): void {
    this.#numbers[row * WIDTH + AT.id] = 0;
    this.#free.push(row);
  }

  /** A new object. */
  run(row: number): Run {
    const traits = this.#traitsOf(row);
    const extras = this.#extras[row];
    return {
      id: this.#whole(row, AT.id),
      node: this.node(row),
      resource: this.resource(row),
      kind: traits.kind,
      by: traits.by,
      name: traits.name,
      label: traits.label,
      identifier: traits.identifier,
      class: traits.class,
      type: traits.type,
      severity: traits.severity,
      summary: this.#summaries[row] ?? '',
      count: this.#whole(row, AT.count),
      first: this.first(row),
      last: [this.#number(row, AT.lastTime), this.#number(row, AT.lastSequence)] as const,
      lowest: this.#whole(row, AT.lowest),
      highest: this.#whole(row, AT.highest),
      openedBy: this.#whole(row, AT.openedBy),
      down: extras?.down,
      end: extras?.end,
      acknowledged: extras?.acknowledged,
      note: extras?.note,
    } satisfies Record<keyof Run, unknown>;
  }

  node(row: number): string {
    return this.#nodes[row] ?? '';
  }

  resource(row: number): string {
    return this.#resources[row] ?? '';
  }

  first(row: number): Moment {
    return [this.#number(row, AT.firstTime), this.#number(row, AT.firstSequence)];
  }

  hash(row: number): number {
    return this.#number(row, AT.hash) | 0;
  }

  /** For a series of the row's host. */
  isOf(row: number, { resource, kind, by, name }: Series): boolean {
    const traits = this.#traitsOf(row);
    return (
      this.#resources[row] === resource && traits.name === name && traits.by === by && traits.kind === kind
    );
  }

  /** `use` gets the same object each time. */
  eachGist(use: (gist: Gist) => void): void {
    const gist: Gist = { id: 0, lastTime: 0, lowest: 0, quietSince: 0 };
    for (let row = 0; row < this.#nodes.length; row++) {
      gist.id = this.#whole(row, AT.id);
      if (gist.id === 0) continue;
      gist.lastTime = this.#number(row, AT.lastTime);
      gist.lowest = this.#whole(row, AT.lowest);
      gist.quietSince = this.#number(row, AT.quietSince);
      use(gist);
    }
  }

  #traitsOf(row: number): Traits {
    const traits = this.#traits[row];
    if (!traits) throw new RangeError(`There is no row ${row}.`);
    return traits;
  }

  #number(row: number, place: number): number {
    return this.#numbers[row * WIDTH + place] ?? 0;
  }

  /** One field that V8 takes for a fraction makes it box that field in every run. */
  #whole(row: number, place: number): number {
    const value = this.#number(row, place);
    return value < 2 ** 30 ? value | 0 : value;
  }
}
