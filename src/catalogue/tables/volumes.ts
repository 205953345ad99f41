import { ROUTINE, type Topic } from '../row.js';

export const VOLUMES: Topic = {
  title: 'Volume manager',
  rows: [
    {
      label: 'LVM_SA_QUORCLOSE',
      identifiers: ['CAD234BE'],
      set: { severity: 'crit', by: ['decoded.volumeGroup'], family: 'volume' },
      meaning:
        'Too many disks of a volume group are missing, so it was closed and its data is out of reach. Bring the disks back, then run varyonvg.',
      sources: ['guideLvm', 'ebook'],
    },
    {
      label: 'LVM_SA_PVMISS',
      identifiers: ['F7DDA124'],
      set: { severity: 'err', by: ['decoded.disk'], family: 'volume' },
      meaning:
        'The volume manager has stopped using a disk. Find it with lsvg -p, repair it or its paths, then run varyonvg.',
      sources: ['guideLvm', 'ebook'],
    },
    {
      label: 'LVM_SA_WRTERR',
      identifiers: ['52715FA5'],
      set: { severity: 'err', by: ['decoded.disk'], family: 'volume' },
      meaning:
        "A volume group's status could not be written to one of its disks, which is then declared missing. Look at that disk's errors just before.",
      sources: ['guideLvm', 'ebook'],
    },
    {
      label: 'LVM_IO_FAIL',
      identifiers: ['E86653C3'],
      set: { severity: 'err', by: ['decoded.disk'], family: 'volume' },
      meaning:
        "A read or write failed below the volume manager. Look at the disk's errors just before, and check whether the volume is mirrored.",
      sources: ['aixray', 'ebook'],
    },
    {
      label: 'LVM_SA_STALEPP',
      identifiers: ['EAA3D429'],
      set: { severity: 'err', by: ['decoded.disk'], family: 'volume' },
      meaning:
        'One copy of a mirror is out of date, so that data has lost its redundancy. Repair the disk, run syncvg, and check STALE PPs in lsvg.',
      sources: ['guideLvm', 'runbook'],
    },
    {
      label: 'LVM_SA_FRESHPP',
      set: ROUTINE,
      meaning:
        'One stale partition of a mirror is up to date again. Others may not be: check STALE PPs in lsvg.',
      sources: ['guideLvm'],
    },
    {
      label: 'LVM_MISSPVADDED',
      set: { severity: 'err', family: 'volume' },
      meaning: 'A disk of a volume group is marked as missing. Find it with lsvg -p.',
      sources: ['guideLvm'],
    },
    {
      label: 'LVM_MISSPVRET',
      set: ROUTINE,
      meaning: 'A disk that was missing is active again. Check with lsvg that its mirrors are synchronised.',
      sources: ['guideLvm'],
    },
    {
      label: 'LVM_MWCWFAIL',
      set: { severity: 'err', family: 'volume' },
      meaning:
        "The record that keeps a mirror's copies consistent could not be written. Look at the disk's errors just before.",
      sources: ['guideLvm'],
    },
    {
      label: 'LVM_HWREL',
      set: { severity: 'warning', family: 'volume' },
      meaning: 'The disk replaced a bad block with a spare. If it repeats, plan to replace the disk.',
      sources: ['guideLvm'],
    },
    {
      label: 'LVM_SWREL',
      set: { severity: 'warning', family: 'volume' },
      meaning:
        'The volume manager moved the data of a bad block, since the disk did not. Plan to replace the disk.',
      sources: ['guideLvm'],
    },
    {
      label: 'LVM_BBDIR90',
      set: { severity: 'warning', family: 'volume' },
      meaning: "The disk's list of bad blocks is nearly full. Replace the disk before the list fills.",
      sources: ['guideLvm'],
    },
    {
      label: 'LVM_BBDIRFUL',
      set: { severity: 'err', family: 'volume' },
      meaning: "The disk's list of bad blocks is full, so no more can be moved. Replace the disk.",
      sources: ['guideLvm'],
    },
    {
      label: 'LVM_BBDIRERR',
      set: { severity: 'err', family: 'volume' },
      meaning:
        "The disk's list of bad blocks could not be updated, so no more will be moved. Replace the disk.",
      sources: ['guideLvm'],
    },
    {
      label: 'LVM_BBDIRBAD',
      set: { severity: 'err', family: 'volume' },
      meaning: "The disk's list of bad blocks is damaged, so no more will be moved. Replace the disk.",
      sources: ['guideLvm'],
    },
  ],
};
