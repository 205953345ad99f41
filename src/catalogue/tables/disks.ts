import { PASSING_PATH_ERROR, ROUTINE, type Topic } from '../row.js';

export const DISKS: Topic = {
  title: 'Disks and paths',
  rows: [
    {
      label: 'SC_DISK_ERR7',
      identifiers: ['DE3B8540'],
      set: { severity: 'err', idle: 'never', family: 'storage-path' },
      endedBy: ['SC_DISK_PCM_ERR9'],
      meaning:
        'One path to the disk has failed, and I/O uses the others. Run lspath, and look for the adapter, VIOS or fabric that the failed paths share.',
      sources: ['ebook', 'excludeList'],
    },
    {
      label: 'SC_DISK_PCM_ERR9',
      identifiers: ['A6F5AE7C'],
      description: 'PATH HAS RECOVERED',
      set: ROUTINE,
      meaning:
        'A failed path works again. Run lspath to see that all have come back, since MPIO does not retry the paths of a closed disk.',
      sources: ['ebook', 'excludeList'],
    },
    {
      label: 'SC_DISK_ERR1',
      set: { family: 'disk' },
      meaning:
        'A disk command failed and retries did not help. Read the sense data, and check that the data has a good copy.',
      sources: ['aixray'],
    },
    {
      label: 'SC_DISK_ERR2',
      identifiers: ['B6267342'],
      set: { family: 'disk' },
      meaning:
        'A disk command failed and retries did not help. Read the sense data: a medium or hardware error is the disk, and a reservation conflict is another host.',
      sources: ['ibmDiskReplacement'],
    },
    {
      label: 'SC_DISK_ERR3',
      set: { family: 'disk' },
      meaning:
        'An I/O request failed because the adapter got no answer from the disk. Run lspath, and check the SAN and the array.',
      sources: ['aparIV54907'],
    },
    {
      identifiers: ['C62E1EB7'],
      set: { family: 'disk' },
      meaning:
        'A disk command failed and retries did not help. Read the sense data with errpt -a, and run lspath.',
      sources: ['excludeList'],
    },
    {
      label: 'SC_DISK_ERR4',
      identifiers: ['DCB47997'],
      set: { idle: '1h', family: 'storage-path' },
      meaning:
        'A disk command failed or timed out, and was retried. On many disks at once, check the SAN; again and again on one disk, check that disk.',
      sources: ['ebook', 'excludeList'],
    },
    {
      label: 'SC_DISK_PCM_ERR1',
      set: { severity: 'err', family: 'disk' },
      meaning:
        "The storage array says that one of its own parts has failed. Look in the array's management console.",
      sources: ['omnitech'],
    },
    {
      label: 'SC_DISK_PCM_ERR2',
      set: { idle: '1h', family: 'storage-path' },
      meaning:
        "This host moved the disk to the array's other controller, after a failure or a repair. Look for failed paths at the same time.",
      sources: ['omnitech'],
    },
    {
      label: 'SC_DISK_PCM_ERR3',
      set: { severity: 'err', idle: '1d', family: 'storage-path' },
      meaning:
        "This host could not move the disk to the array's other controller. Check that it has working paths to both.",
      sources: ['omnitech'],
    },
    {
      label: 'SC_DISK_PCM_ERR4',
      set: { idle: '1h', family: 'storage-path' },
      meaning:
        'Something other than this host moved the disk to another controller. Ask whether the array is being serviced.',
      sources: ['omnitech'],
    },
    {
      label: 'SC_DISK_PCM_ERR5',
      set: { severity: 'err', family: 'disk' },
      meaning:
        "The battery of the array's cache is flat, so writes may be slow or unprotected. Have it replaced.",
      sources: ['omnitech'],
    },
    {
      label: 'DISK_ERR1',
      identifiers: ['21F54B38'],
      set: { family: 'disk' },
      meaning:
        'A block of the disk could not be read or written. Check that the data has a good copy, and plan to replace the disk.',
      sources: ['ibmSsa'],
    },
    {
      label: 'DISK_ERR4',
      identifiers: ['1581762B', '49A83216'],
      set: { family: 'disk' },
      meaning:
        'The disk had an error and recovered from it. One is harmless; several in a week suggest that the disk is failing.',
      sources: ['ibmSsa', 'ziutus'],
    },
    {
      label: 'SCSI_ERR1',
      set: { family: 'disk' },
      meaning:
        'A SCSI adapter has failed, and its devices are probably out of reach. Run diag on the adapter.',
      sources: ['guideScsi'],
    },
    {
      label: 'SCSI_ERR2',
      set: { family: 'disk' },
      meaning:
        'A SCSI adapter had a hardware error, and may still work. Run diag on it, and check its devices.',
      sources: ['guideScsi'],
    },
    {
      identifiers: ['516A2BC4'],
      set: PASSING_PATH_ERROR,
      meaning:
        'PowerPath lost a connection to the disk, as it also does during a migration. Run powermt display to see whether paths are still dead.',
      sources: ['ziutus'],
    },
    {
      identifiers: ['1E67811B'],
      set: PASSING_PATH_ERROR,
      meaning:
        'PowerPath could not reach the disk on this path. Run powermt display to see whether paths are still dead.',
      sources: ['ziutus'],
    },
    {
      identifiers: ['3767AAFF'],
      set: { idle: '1h', family: 'storage-path' },
      meaning:
        'PowerPath stopped using a path. Look for link errors at the same time, and run powermt display.',
      sources: ['ziutus'],
    },
    {
      identifiers: ['1BBD20F4'],
      set: { idle: '1h', family: 'storage-path' },
      meaning: 'A PowerPath device is working with fewer paths than it should have. Run powermt display.',
      sources: ['ziutus'],
    },
    {
      identifiers: ['C6E26F3B'],
      set: ROUTINE,
      meaning:
        'The state of a PowerPath path changed, as when it comes back. Run powermt display if you doubt it.',
      sources: ['ziutus'],
    },
  ],
};
