import type { PackedRow } from '../../../entry/packed.js';
import type { Appended } from '../../../log/store.js';
import { Pairing } from '../../../versions/pairing.js';
import { decodedColumnsOf, type DecodedColumns } from './decoded.js';

/** An entry as a store writes it. */
export interface StoredRow extends DecodedColumns, Omit<PackedRow, 'identity' | 'form' | 'severity'> {
  sequence: number;
  timestamp: number;
  receivedAt: number;
}

/** What is dealt with at a time. A larger chunk would outlive the young generation of the heap. */
const BATCH = { rows: 512, characters: 256 * 1024 };

export function* batchesOf<Item>(
  items: Iterable<Item>,
  size: (item: Item) => number,
  most = BATCH,
): Generator<Item[]> {
  let batch: Item[] = [];
  let characters = 0;
  for (const item of items) {
    characters += size(item);
    if (batch.push(item) < most.rows && characters < most.characters) continue;
    yield batch;
    batch = [];
    characters = 0;
  }
  if (batch.length > 0) yield batch;
}

/** About the length of an entry's line. */
export function sizeOf({
  template,
  host,
  device,
  body,
  note = '',
}: Pick<PackedRow, 'template' | 'host' | 'device' | 'body' | 'note'>): number {
  return template.length + host.length + device.length + body.length + note.length;
}

/** The result of a write of so many entries, before any of them is admitted. */
export function allSkipped(count: number): Appended {
  return { accepted: 0, skipped: count, firstSequence: null, lastSequence: null, severities: {} };
}

/** Decides, within one transaction, which rows a log takes, and numbers them. */
export class Sequencer {
  readonly pairing = new Pairing();
  last: number;
  readonly #now: number;

  constructor(last: number, now: number) {
    this.last = last;
    this.#now = now;
  }

  /** `isUnseen` is false if the log knows the row's identity. What is taken is counted in `result`. */
  accept(offered: PackedRow, isUnseen: boolean, result: Appended): StoredRow | undefined {
    const sequence = this.last + 1;
    const row = this.pairing.place(offered, isUnseen, sequence);
    if (!row) return undefined;
    this.last = result.lastSequence = sequence;
    result.firstSequence ??= sequence;
    result.accepted++;
    result.skipped--;
    if (row !== offered) result.replaced = (result.replaced ?? 0) + 1;
    result.severities[row.severity] = (result.severities[row.severity] ?? 0) + 1;
    const { timestamp = this.#now, acknowledged, note, signature, template, host, device, body } = row;
    const { decoded, finding } = decodedColumnsOf(row);
    // prettier-ignore
    return { sequence, timestamp, receivedAt: this.#now, acknowledged, note, signature, template, host, device, body, decoded, finding };
  }
}
