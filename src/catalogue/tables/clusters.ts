import { CRASH, ROUTINE, type Topic } from '../row.js';

export const CLUSTERS: Topic = {
  title: 'PowerHA and RSCT',
  rows: [
    {
      label: 'CONFIGRM_NOQUORUM_ER',
      set: { severity: 'crit', family: 'cluster' },
      endedBy: ['CONFIGRM_HASQUORUM_ST'],
      meaning:
        'This node sees too few of the others to have a quorum, and may be restarted to protect shared data. Check lsrpnode and the network.',
      sources: ['ibmRsctReboot'],
    },
    {
      label: 'CONFIGRM_PENDINGQUORUM_ER',
      set: { severity: 'err', family: 'cluster' },
      endedBy: ['CONFIGRM_HASQUORUM_ST'],
      meaning:
        'This node sees exactly half of the nodes, so a tie-breaker decides which half goes on. Check the other nodes and the network.',
      sources: ['clusterReview'],
    },
    {
      label: 'CONFIGRM_HASQUORUM_ST',
      identifiers: ['4BDDFBCC'],
      set: ROUTINE,
      meaning: 'This node has a quorum. After a loss, check where the resource groups now run.',
      sources: ['clusterReview', 'ebook'],
    },
    {
      label: 'CONFIGRM_REBOOTOS_ER',
      set: CRASH,
      meaning:
        'RSCT restarted this node, so that nodes with a quorum could take its resources safely. Find out why it lost the quorum.',
      sources: ['ibmRsctReboot'],
    },
    {
      label: 'CL_SPLIT_DETECTED',
      set: { severity: 'crit', family: 'cluster' },
      meaning:
        'The nodes stopped hearing each other, and the cluster has split. Check lscluster -m, and that no resource group runs twice.',
      sources: ['clusterReview'],
    },
    {
      label: 'CL_DEADMAN_LIMIT',
      set: { severity: 'crit', family: 'cluster' },
      meaning:
        'The node went too long without a heartbeat, and may be halted. Check the network, the repository disk and the load.',
      sources: ['clusterCheck'],
    },
    {
      label: 'CL_AST_PANIC',
      set: CRASH,
      meaning:
        'The node was halted because it could reach fewer nodes than the others could. Check the network between the nodes.',
      sources: ['clusterCheck'],
    },
    {
      label: 'CL_REPOS_DISK_DOWN',
      set: { severity: 'err', family: 'cluster' },
      meaning: "The node cannot use the cluster's repository disk. Check lscluster -d and the disk's paths.",
      sources: ['clusterCheck'],
    },
    {
      label: 'CL_NETWORK_ISSUE',
      set: { severity: 'err', family: 'cluster' },
      meaning: 'The cluster has trouble with its network heartbeats. Check lscluster -i.',
      sources: ['clusterCheck'],
    },
    {
      label: 'CL_VAR_FULL',
      set: { severity: 'err' },
      meaning: '/var is nearly full, and RSCT can fail if it fills. Free space there.',
      sources: ['clusterReview'],
    },
    {
      label: 'LVM_GS_RLEAVE',
      set: { idle: '1h', family: 'cluster' },
      meaning: 'Another node left a concurrent volume group. Check whether it was stopped on purpose.',
      sources: ['clusterReview'],
    },
    {
      label: 'GS_ASSERT_EM',
      set: { severity: 'err', family: 'cluster' },
      meaning:
        'Group Services dumped core, and is restarted. Check it with lssrc, and keep the core file for IBM.',
      sources: ['ibmGroupServices'],
    },
    {
      label: 'GS_ASSERT_ER',
      identifiers: ['5608839C'],
      set: { severity: 'err', family: 'cluster' },
      meaning:
        'An older release of Group Services dumped core, and is restarted. Check it with lssrc, and keep the core file for IBM.',
      sources: ['psspGroupServices'],
    },
    {
      label: 'TS_ASSERT_EM',
      identifiers: ['82D819EF'],
      set: { severity: 'err', family: 'cluster' },
      meaning:
        'Topology Services dumped core. Check it with lssrc, and keep the core file and its log for IBM.',
      sources: ['psspTopology'],
    },
  ],
};
