import { PASSING_PATH_ERROR, ROUTINE, type Topic } from '../row.js';

export const ADAPTERS: Topic = {
  title: 'Fibre Channel and virtual adapters',
  rows: [
    {
      label: 'FCP_ERR4',
      identifiers: ['4B436A3D'],
      set: PASSING_PATH_ERROR,
      meaning:
        'Frames were lost or commands timed out between this port and the storage. If it goes on, check the cable, the optics and the error counters of the switch port.',
      sources: ['ibmFcpErr4'],
    },
    {
      label: 'FCP_ERR12',
      identifiers: ['26623394'],
      set: PASSING_PATH_ERROR,
      meaning:
        'An exchange with the fabric or a storage port went wrong. Check for a change or an outage in the SAN at that time.',
      sources: ['ebook', 'ziutus'],
    },
    {
      label: 'FCA_ERR4',
      identifiers: ['7BFEEA1F'],
      set: PASSING_PATH_ERROR,
      meaning:
        'The adapter has no link, or cannot log in to the fabric. Check the cable and the switch port; a port with no cable logs this too.',
      sources: ['unusedPorts'],
    },
    {
      label: 'FCA_ERR6',
      identifiers: ['ECCE4018'],
      set: PASSING_PATH_ERROR,
      meaning:
        "The adapter's driver met an error, such as a full table of logins. If it repeats, check fcstat and the level of the driver.",
      sources: ['aparIJ01096'],
    },
    {
      label: 'FCA_ERR12',
      set: { idle: '1h', family: 'storage-path' },
      meaning: 'The adapter notes a change of its link or of the fabric. A port with no cable logs this too.',
      sources: ['unusedPorts'],
    },
    {
      identifiers: ['D712FEAE'],
      set: PASSING_PATH_ERROR,
      meaning:
        'The VIOS says that the physical port behind this virtual adapter has lost its link. Look in the error log of that VIOS.',
      sources: ['ziutus'],
    },
    {
      label: 'VFC_HOST',
      identifiers: ['7870C5A4'],
      set: PASSING_PATH_ERROR,
      meaning:
        "The VIOS could not do something for a client's virtual Fibre Channel adapter. If it comes with each cfgmgr on the client, compare the zoning with the array's host mapping.",
      sources: ['ibmNpiv'],
    },
    {
      label: 'VIO_ALERT_EVENT',
      identifiers: ['0FD4CF1A'],
      set: ROUTINE,
      meaning:
        'A notice from the VIOS, such as that one of its own file systems is short of space or has room again. The detail says which.',
      sources: ['ibmViosAlert'],
    },
  ],
};
