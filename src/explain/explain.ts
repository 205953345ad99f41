import type { Decoded } from '../entry/decoded.js';
import type { Layout, LayoutResult, Span } from './layout.js';
import { coreDump, failedCoreDump } from './layouts/core-dump.js';
import { disk } from './layouts/disk.js';
import { jfs2 } from './layouts/jfs2.js';
import { lvm } from './layouts/lvm.js';
import { scDisk } from './layouts/sc-disk.js';
import { tape } from './layouts/tape.js';

/** Raise it whenever `decode` gives another result for any entry: stores then derive `decoded` again. */
export const EXPLAIN_VERSION = 2;

const LAYOUTS: [label: RegExp, layout: Layout][] = [
  [/^SC_DISK_ERR\d+$/, scDisk],
  [/^DISK_ERR\d+$/, disk],
  [/^TAPE_ERR\d+$/, tape],
  [/^CORE_DUMP$/, coreDump],
  [/^CORE_DUMP_FAILED$/, failedCoreDump],
  [/^LVM_/, lvm],
  [/^J2_FSCK_REQUIRED$/, jfs2],
];

/** Most labels have no layout. This rejects them with one test instead of one for each layout. */
const ANY_LABEL = new RegExp(LAYOUTS.map(([label]) => label.source).join('|'));

interface Explainable {
  label?: string | undefined;
  detail?: string | undefined;
}

export interface Evidence extends Span {
  key: keyof Decoded;
}

function layoutOf(label: string | undefined): Layout | undefined {
  if (label === undefined || !ANY_LABEL.test(label)) return undefined;
  return LAYOUTS.find(([pattern]) => pattern.test(label))?.[1];
}

function read({ label, detail }: Explainable): LayoutResult | undefined {
  return detail ? layoutOf(label)?.(detail) : undefined;
}

export function hasLayout(label: string | undefined): boolean {
  return layoutOf(label) !== undefined;
}

/** Returns undefined if the label has no layout, or the data does not fit it. */
export function decode(entry: Explainable): Decoded | undefined {
  const result = read(entry);
  if (!result) return undefined;
  const decoded: Partial<Record<keyof Decoded, string>> = { summary: result.summary };
  for (const { key, value } of result.values) decoded[key] = value;
  return decoded as Decoded;
}

/**
 * Where in `detail` each value was read, in the order of the text. No two ranges overlap. `summary` and
 * `suspect` follow from the other keys, and have none.
 */
export function evidenceOf(entry: Explainable): Evidence[] {
  const values = read(entry)?.values ?? [];
  return values
    .flatMap(({ key, span }) => (span ? [{ key, ...span }] : []))
    .sort((a, b) => a.start - b.start);
}
