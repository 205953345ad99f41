import { ROUTINE, type Topic } from '../row.js';

export const PLATFORM: Topic = {
  title: 'Power and firmware',
  rows: [
    {
      label: 'SCAN_ERROR_CHRP',
      identifiers: ['BFE4C025'],
      set: { severity: 'err', by: ['decoded.src'] },
      meaning:
        'The firmware reported an event, which can be anything from a notice to a failed part. Look up its SRC, and the serviceable events on the HMC.',
      sources: ['guideChrp', 'ibmScanError'],
    },
    {
      label: 'EPOW_SUS_CHRP',
      set: { severity: 'err', family: 'power' },
      endedBy: ['EPOW_RES_CHRP'],
      meaning:
        'The machine has a problem with power or cooling, such as a lost feed. Check both feeds, the power supplies and the fans on the HMC.',
      sources: ['guideChrp'],
    },
    {
      label: 'EPOW_RES_CHRP',
      set: ROUTINE,
      meaning: 'A problem with power or cooling is over. Find out what caused it.',
      sources: ['aixray'],
    },
    {
      label: 'RTAS_ERROR',
      set: { severity: 'warning' },
      meaning:
        'A call to the firmware gave an unexpected result. Run diag, and check the level of the firmware.',
      sources: ['guideChrp'],
    },
    {
      label: 'UPDATE_FLASH_ERR',
      set: { severity: 'err' },
      meaning: 'An update of the firmware failed. Check with lsmcode which level is running.',
      sources: ['guideChrp'],
    },
  ],
};
