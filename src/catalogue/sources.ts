export interface Source {
  title: string;
  /** Left out for text that was found by a code search, which gave no address. */
  url?: string;
}

/** The public texts that confirm the catalogue's labels and identifiers. */
export const SOURCES = {
  guideLvm: {
    title: 'AIX 4.3 Problem Solving Guide: LVM',
    url: 'http://ps-2.kev009.com/tl/techlib/manuals/adoclib/aixprob/prbslvgd/lvmerrid.htm',
  },
  guideTape: {
    title: 'AIX 4.3 Problem Solving Guide: tapes',
    url: 'http://ps-2.kev009.com/tl/techlib/manuals/adoclib/aixprob/prbslvgd/tapeerri.htm',
  },
  guideScsi: {
    title: 'AIX 4.3 Problem Solving Guide: SCSI',
    url: 'http://ps-2.kev009.com/tl/techlib/manuals/adoclib/aixprob/prbslvgd/scsierri.htm',
  },
  guideChrp: {
    title: 'AIX 4.3 Problem Solving Guide: CHRP',
    url: 'http://ps-2.kev009.com/tl/techlib/manuals/adoclib/aixprob/prbslvgd/chrperri.htm',
  },
  guideMisc: {
    title: 'AIX 4.3 Problem Solving Guide: miscellaneous',
    url: 'https://sites.ualberta.ca/dept/chemeng/AIX-43/share/man/info/C/a_doc_lib/aixprob/prbslvgd/miscerrids.htm',
  },
  guideCrashes: {
    title: 'AIX 4.3 Problem Solving Guide: exceptions',
    url: 'https://sites.ualberta.ca/dept/chemeng/AIX-43/share/man/info/C/a_doc_lib/aixprob/prbslvgd/exp-interrids.htm',
  },
  ibmDiskReplacement: {
    title: 'IBM: preparing to replace a disk',
    url: 'https://ibm.com/support/pages/client-tasks-be-performed-order-prepare-ibm-power-system-concurrent-sas-or-ssd-disk-replacement-aix-or-vios',
  },
  ibmFcpErr4: { title: 'IBM: FCP_ERR4 on VIOS', url: 'https://www.ibm.com/support/pages/node/6855405' },
  ibmEtherChannel: {
    title: 'IBM: daily EtherChannel failovers',
    url: 'https://www.ibm.com/support/pages/node/7230381',
  },
  ibmScanError: {
    title: 'IBM: SCAN_ERROR_CHRP on VIOS',
    url: 'https://www.ibm.com/support/pages/node/6332997',
  },
  ibmBootReason: { title: 'IBM: PARTID_BOOT_REASON', url: 'https://www.ibm.com/support/pages/node/633697' },
  ibmViosAlert: { title: 'IBM: VIO_ALERT_EVENT', url: 'https://www.ibm.com/support/pages/node/681763' },
  ibmNpiv: {
    title: 'IBM developerWorks: VIOS NPIV issues',
    url: 'https://www.ibm.com/developerworks/community/blogs/paixperiences/entry/vios_npiv_issues',
  },
  ibmCoreFile: {
    title: "IBM: finding a core file's program",
    url: 'http://ps-2.kev009.com/tl/techlib/qna/faxes/html/cmd/cmd36.htm',
  },
  ibmFileSystems: {
    title: 'IBM: file system serviceability in AIX 4',
    url: 'https://web-docs.gsi.de/~kraemer/COLLECTION/www.coredumps.de/doc/ibm/aix/aix_hints_and_tips/3515772.htm',
  },
  ibmSsa: {
    title: 'IBM: SSA adapter guide, error labels',
    url: 'http://www.manualsdir.com/manuals/60280/compex-systems-advanced-serialraid-adapters-sa33-3285-02.html?page=242',
  },
  ibmRsctReboot: { title: 'IBM: did RSCT reboot the node?', url: 'http://www.aixmind.com/?p=2524' },
  ibmGroupServices: {
    title: 'IBM: Group Services error templates',
    url: 'https://www.ibm.com/support/knowledgecenter/en/SGVKBA_3.2/trouble/bl507_erlogtemps1.html',
  },
  psspGroupServices: {
    title: 'PSSP Diagnosis Guide: Group Services',
    url: 'http://ps-2.kev009.com/pssp/diag/am0dgmst146.html',
  },
  psspTopology: {
    title: 'PSSP Diagnosis Guide: Topology Services',
    url: 'http://ps-2.kev009.com/pssp/diag/am0dgmst137.html',
  },
  ibmGpfs: {
    title: 'IBM: MMFS_FSSTRUCT',
    url: 'https://www.ibm.com/docs/en/storage-scale/5.2.3?topic=logs-mmfs-fsstruct',
  },
  aparIV54907: { title: 'APAR IV54907', url: 'https://www.ibm.com/support/pages/apar/IV54907' },
  aparIJ01096: { title: 'APAR IJ01096', url: 'https://www.ibm.com/support/pages/node/7162918' },
  aparIV63123: { title: 'APAR IV63123', url: 'https://www-01.ibm.com/support/docview.wss?uid=isg1IV63123' },
  aparIV54219: { title: 'APAR IV54219', url: 'http://www-01.ibm.com/support/docview.wss?uid=isg1IV54219' },
  ebook: { title: "bond-huang's notes", url: 'https://github.com/bond-huang/ebook' },
  ziutus: { title: 'Listings in hmc_vios_aix', url: 'https://github.com/ziutus/hmc_vios_aix' },
  logstash: { title: "errpt2logstash's README", url: 'https://github.com/raggix/aix-errpt-logstash' },
  contentPack: {
    title: 'Listings in the AIX Errpt Content Pack',
    url: 'https://github.com/IBM-ITOAdev/AIX-Errpt-Content-Pack',
  },
  checkmk: {
    title: "A listing in Checkmk's tests",
    url: 'https://github.com/Checkmk/checkmk/blob/2399551d86caeb51d213ff6b1dff0dfadbc4d812/tests/agent-plugin-unit/test_mk_errpt_aix.py',
  },
  tact: { title: 'A listing in tact', url: 'https://github.com/brunotm/tact' },
  aixray: { title: "aixray's table of labels", url: 'https://github.com/PowerTrueSYS/aixray-public' },
  omnitech: { title: 'OmniTech: errpt disk errors', url: 'http://omnitech.net/tag/mpio/' },
  unusedPorts: {
    title: 'Scottspad: errors of unused FC ports',
    url: 'https://scottspad.net/fixing-aix-hba-port-erroneous-error-reporting',
  },
  deadManSwitch: {
    title: 'A forum thread on a crashed HACMP node',
    url: 'https://community.unix.com/t/crash-dump-and-panic-message-rsct-dead-man-switch-timeout-for-hacmp-halting-non-responsive-node/376920',
  },
  excludeList: { title: 'A shell script on GitHub with the line "Error Code DE3B8540 => PATH HAS FAILED"' },
  dailyCheck: { title: 'A shell script on GitHub, "Controle errpt", that lists what it ignores' },
  clusterCheck: { title: 'A shell script on GitHub that runs "errpt -J REBOOT_ID,ERRLOG_ON,ERRLOG_OFF"' },
  clusterReview: { title: 'A review of a PowerHA outage on GitHub, "Ontología de Eventos del Clúster"' },
  runbook: { title: 'Runbooks on GitHub, "General AIX checks" and its companions' },
} satisfies Record<string, Source>;
