/** What an entry's Detail Data means. It is derived from the label, detail and diagnosis, never taken from input. */
export interface Decoded {
  summary: string;
  command?: string;
  /** Text, since it can pass 2^53. */
  lba?: string;
  scsiStatus?: string;
  adapterStatus?: string;
  senseKey?: string;
  asc?: string;
  ascq?: string;
  suspect?: 'device' | 'path' | 'reservation';
  program?: string;
  signal?: string;
  errno?: string;
  path?: string;
  src?: string;
  location?: string;
  mountPoint?: string;
  volumeGroup?: string;
  disk?: string;
  panic?: string;
  reason?: string;
}

/** Each key with its description, in the order in which an entry has them. */
export const DECODED_KEYS = {
  summary: 'What happened, in one sentence.',
  command: 'The SCSI command, such as READ(10).',
  lba: 'The block at which the command starts, in decimal.',
  scsiStatus: "The device's answer, such as CHECK CONDITION.",
  adapterStatus: "The adapter's reason for having no answer, such as COMMAND TIMEOUT.",
  senseKey: 'The kind of a check condition, such as MEDIUM ERROR.',
  asc: 'The additional sense code, as two hex digits.',
  ascq: "The additional sense code's qualifier, as two hex digits.",
  suspect: 'The side that failed: device, path or reservation.',
  program: 'The program that the signal ended.',
  signal: "The signal's name on AIX, such as SIGSEGV.",
  errno: "The error number's name on AIX, such as EIO.",
  path: "The number of the disk's path, as lspath shows it.",
  src: "The firmware's system reference code, such as B7006A22.",
  location: 'The location code of the first part that the firmware names.',
  mountPoint: 'Where the file system is mounted.',
  volumeGroup: "The volume group's major device number, as ls -l /dev shows it.",
  disk: "The disk's major and minor device numbers, such as 17,4.",
  panic: "The kernel's own words for a panic.",
  reason: 'Why the system was shut down or started.',
} as const satisfies Record<keyof Decoded, string>;
