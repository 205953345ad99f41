import { ROUTINE, type Topic } from '../row.js';

export const NETWORK: Topic = {
  title: 'Ethernet, EtherChannel and SEA',
  rows: [
    {
      label: 'LNCENT_PLINK_DOWN',
      identifiers: ['DD2E9242'],
      set: { family: 'network' },
      meaning:
        'An Ethernet port has no link. Check the cable and the switch port; a port with no cable logs this whenever entstat or netstat -v looks at it.',
      sources: ['aparIV63123'],
    },
    {
      label: 'ECH_CHAN_FAIL',
      identifiers: ['F3846E13'],
      set: { severity: 'err', family: 'network' },
      endedBy: ['8650BE3F'],
      meaning:
        "All of an EtherChannel's main adapters failed, and it moved to its backup. Check their links with entstat -d.",
      sources: ['ibmEtherChannel', 'checkmk'],
    },
    {
      label: 'ECH_MAIN_CHAN_FAIL',
      set: { severity: 'err', family: 'network' },
      endedBy: ['8650BE3F'],
      meaning:
        'All main adapters of an EtherChannel are down, so without a backup it carries nothing. Check entstat -d, since older releases log no recovery.',
      sources: ['aparIV54219'],
    },
    {
      identifiers: ['8650BE3F'],
      description: 'ETHERCHANNEL RECOVERY',
      set: ROUTINE,
      meaning:
        'An EtherChannel is working on its main adapters again. If this comes often, look for a link that flaps.',
      sources: ['checkmk'],
    },
    {
      identifiers: ['9F7B0FA6'],
      set: { severity: 'warning', idle: '1d', family: 'network' },
      meaning:
        'An EtherChannel got no answer to its pings on the main adapters. Check the route to the address that it pings.',
      sources: ['runbook'],
    },
    {
      label: 'ECH_PING_FAIL_BCKP',
      identifiers: ['6169289D'],
      set: { severity: 'warning', idle: '1d', family: 'network' },
      meaning:
        'An EtherChannel got no answer to its pings on the backup adapter, and moved to the main ones. Check the route to the address that it pings.',
      sources: ['ibmEtherChannel'],
    },
    {
      identifiers: ['E136EAFA'],
      set: ROUTINE,
      meaning:
        'This Shared Ethernet Adapter became the primary, as when the other VIOS restarts. If the two keep changing roles, check their control channel.',
      sources: ['runbook'],
    },
    {
      identifiers: ['40D97644'],
      set: ROUTINE,
      meaning:
        'This Shared Ethernet Adapter became the backup, as when the other VIOS returns. If the two keep changing roles, check their control channel.',
      sources: ['runbook'],
    },
    {
      label: 'AIXIF_ARP_DUP_ADDR',
      identifiers: ['FE2DEE00'],
      set: { severity: 'err' },
      meaning:
        "Another machine is using one of this host's IP addresses. Find it by the hardware address in the detail.",
      sources: ['logstash'],
    },
  ],
};
