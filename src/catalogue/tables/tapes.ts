import type { Topic } from '../row.js';

export const TAPES: Topic = {
  title: 'Tapes',
  rows: [
    {
      label: 'TAPE_ERR1',
      identifiers: ['4865FA9B'],
      set: { severity: 'err' },
      meaning: 'A tape could not be read or written. Clean the drive, and try another cartridge.',
      sources: ['guideTape', 'logstash'],
    },
    {
      label: 'TAPE_ERR2',
      set: { severity: 'err' },
      meaning: 'The tape drive has a hardware fault. Read the sense data, and run diag on the drive.',
      sources: ['guideTape'],
    },
    {
      label: 'TAPE_ERR3',
      set: { severity: 'warning', idle: '1d' },
      meaning: 'The drive recovered from an error of its own or of the tape. If it repeats, clean the drive.',
      sources: ['guideTape'],
    },
    {
      label: 'TAPE_ERR4',
      set: { severity: 'err' },
      meaning:
        'The adapter could not complete a command to the tape drive. Check the cable, the adapter and the power of the drive.',
      sources: ['guideTape'],
    },
    {
      label: 'SC_TAPE_ERR1',
      identifiers: ['68C66836'],
      set: { severity: 'err' },
      meaning: 'An operation on a tape failed. Clean the drive, and try another cartridge.',
      sources: ['logstash'],
    },
    {
      label: 'SC_TAPE_ERR2',
      identifiers: ['E1D8D4A4'],
      set: { severity: 'err' },
      meaning: 'The tape drive reported a failure. Read the sense data, and run diag on the drive.',
      sources: ['logstash'],
    },
    {
      label: 'SC_TAPE_ERR4',
      identifiers: ['07A33B6A'],
      set: { severity: 'err' },
      meaning: 'A command to the tape drive failed. Check the drive and the path to it.',
      sources: ['logstash'],
    },
  ],
};
