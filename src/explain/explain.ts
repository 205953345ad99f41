import type { Decoded } from '../entry/decoded.js';
import type { Layout, LayoutResult, Span } from './layout.js';
import { coreDump, failedCoreDump } from './layouts/core-dump.js';
import { disk } from './layouts/disk.js';
import { firmwareEvent } from './layouts/firmware.js';
import { fileSystemDamaged, fileSystemFull, fsckRequired } from './layouts/jfs2.js';
import { lvm, missingDisk, quorumLost, stalePartition, statusNotWritten } from './layouts/lvm.js';
import { pathFailure, pathRecovery } from './layouts/paths.js';
import { bootReason, panic, shutdown } from './layouts/restart.js';
import { scDisk } from './layouts/sc-disk.js';
import { tape } from './layouts/tape.js';

/** Raise it whenever `decode` gives another result for any entry: stores then derive `decoded` again. */
export const EXPLAIN_VERSION = 3;

/** The first row that fits a label wins. */
const LAYOUTS: [label: RegExp, layout: Layout][] = [
  [/^SC_DISK_ERR7$/, pathFailure],
  [/^SC_DISK_PCM_ERR9$/, pathRecovery],
  [/^SC_DISK_ERR\d+$/, scDisk],
  [/^DISK_ERR\d+$/, disk],
  [/^TAPE_ERR\d+$/, tape],
  [/^CORE_DUMP$/, coreDump],
  [/^CORE_DUMP_FAILED$/, failedCoreDump],
  [/^LVM_SA_STALEPP$/, stalePartition],
  [/^LVM_SA_PVMISS$/, missingDisk],
  [/^LVM_SA_WRTERR$/, statusNotWritten],
  [/^LVM_SA_QUORCLOSE$/, quorumLost],
  [/^LVM_/, lvm],
  [/^J2_FSCK_REQUIRED$/, fsckRequired],
  [/^J2_METADATA_CORRUPT$/, fileSystemDamaged],
  [/^(?:J2|JFS)_FS_FULL$/, fileSystemFull],
  [/^(?:SCAN_ERROR|EPOW_SUS|EPOW_RES|MACHINE_CHECK)_CHRP$/, firmwareEvent],
  [/^(?:KERNEL|DOUBLE)_PANIC$/, panic],
  [/^REBOOT_ID$/, shutdown],
  [/^PARTID_BOOT_REASON$/, bootReason],
];

/** Most labels have no layout. This rejects them with one test instead of one for each layout. */
const ANY_LABEL = new RegExp(LAYOUTS.map(([label]) => label.source).join('|'));

interface Explainable {
  label?: string | undefined;
  detail?: string | undefined;
  diagnosis?: string | undefined;
}

export interface Evidence extends Span {
  key: keyof Decoded;
}

function layoutOf(label: string | undefined): Layout | undefined {
  if (label === undefined || !ANY_LABEL.test(label)) return undefined;
  return LAYOUTS.find(([pattern]) => pattern.test(label))?.[1];
}

function read({ label, detail = '', diagnosis }: Explainable): LayoutResult | undefined {
  return detail || diagnosis ? layoutOf(label)?.(detail, diagnosis) : undefined;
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
 * Where in `detail` each value was read, in the order of the text. No two ranges overlap. `summary`,
 * `suspect` and values from the diagnosis have none.
 */
export function evidenceOf(entry: Explainable): Evidence[] {
  const values = read(entry)?.values ?? [];
  return values
    .flatMap(({ key, span }) => (span ? [{ key, ...span }] : []))
    .sort((a, b) => a.start - b.start);
}
