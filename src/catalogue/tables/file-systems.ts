import type { Topic } from '../row.js';

export const FILE_SYSTEMS: Topic = {
  title: 'File systems',
  rows: [
    {
      label: 'J2_FS_FULL',
      identifiers: ['F7FA22C9'],
      set: { severity: 'err', by: ['decoded.mountPoint'] },
      meaning:
        'A write failed because the file system is full. Check it with df, then free space or enlarge it with chfs.',
      sources: ['dailyCheck'],
    },
    {
      label: 'J2_FSCK_REQUIRED',
      identifiers: ['B6DB68E0'],
      set: { severity: 'err', by: ['decoded.mountPoint'] },
      meaning:
        'JFS2 has marked the file system as damaged. Look for disk errors just before, then unmount it and run fsck.',
      sources: ['logstash'],
    },
    {
      label: 'J2_METADATA_CORRUPT',
      identifiers: ['4B97B439'],
      set: { severity: 'err', by: ['decoded.mountPoint'] },
      meaning:
        "JFS2 found damage in the file system's own structures. Check your backup, then unmount it and run fsck.",
      sources: ['logstash'],
    },
    {
      label: 'J2_FSCK_INFO',
      identifiers: ['AE3E3FAD'],
      set: { severity: 'warning' },
      meaning: 'fsck found errors in a file system. Read its output, and look in lost+found.',
      sources: ['logstash'],
    },
    {
      label: 'JFS_USER_HARDLINK',
      identifiers: ['5ECE4A58'],
      set: { severity: 'warning' },
      meaning:
        'A hard link to a directory was made or removed, which can damage a JFS file system. Find the program that did it.',
      sources: ['ibmFileSystems'],
    },
    {
      label: 'MMFS_FSSTRUCT',
      set: { severity: 'crit' },
      meaning:
        "GPFS found damage in a file system's structures on disk. Check mmhealth, and call IBM before you repair it.",
      sources: ['ibmGpfs'],
    },
    {
      label: 'MMFS_SYSTEM_UNMOUNT',
      set: { severity: 'crit', family: 'cluster' },
      meaning: 'GPFS unmounted a file system by force. Check its disks with mmlsdisk, and read the GPFS log.',
      sources: ['ibmGpfs'],
    },
    {
      label: 'MMFS_DISKFAIL',
      set: { severity: 'err', family: 'disk' },
      meaning: 'GPFS could not use one of its disks. Check it with mmlsdisk, and look at its paths.',
      sources: ['runbook'],
    },
    {
      label: 'MMFS_ABNORMAL_SHUTDOWN',
      set: { severity: 'crit', family: 'cluster' },
      meaning: 'The GPFS daemon stopped unexpectedly. Run mmgetstate, and read the GPFS log.',
      sources: ['runbook'],
    },
    {
      label: 'MMFS_LONGDISKIO',
      set: { severity: 'warning', idle: '1h' },
      meaning: 'An I/O request of GPFS took very long. Check the load of the array and the paths to it.',
      sources: ['runbook'],
    },
  ],
};
