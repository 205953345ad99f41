import { ROUTINE, type Topic } from '../row.js';

export const ROUTINE_EVENTS: Topic = {
  title: 'Restarts, migration and other routine',
  rows: [
    {
      label: 'ERRLOG_ON',
      identifiers: ['9DBCFDEE'],
      set: ROUTINE,
      meaning:
        'Error logging started, as it does at each boot. If no shutdown was logged with it, find out why the host restarted.',
      sources: ['clusterCheck', 'dailyCheck'],
    },
    {
      label: 'ERRLOG_OFF',
      identifiers: ['192AC071'],
      set: ROUTINE,
      meaning: 'Error logging stopped, as it does at each orderly shutdown.',
      sources: ['clusterCheck', 'dailyCheck'],
    },
    {
      label: 'REBOOT_ID',
      identifiers: ['2BFA76F6', '69350832'],
      set: ROUTINE,
      meaning: 'A command shut the system down or rebooted it. The entry is logged at the next boot.',
      sources: ['guideCrashes', 'dailyCheck'],
    },
    {
      label: 'PARTID_BOOT_REASON',
      identifiers: ['3CACA614'],
      set: ROUTINE,
      meaning:
        'The firmware says why the partition started. Only reasons 3 to 5, which follow a failure, need a look.',
      sources: ['ibmBootReason', 'dailyCheck'],
    },
    {
      label: 'OPMSG',
      identifiers: ['AA8AB241'],
      set: ROUTINE,
      meaning:
        'A person or a program ran errlogger. If your site or PowerHA raises alarms this way, add a rule for their text.',
      sources: ['guideMisc', 'dailyCheck'],
    },
    {
      identifiers: ['08917DC6', 'F2646817'],
      set: ROUTINE,
      meaning: 'A live migration of this partition started. Path errors until it ends are expected.',
      sources: ['dailyCheck'],
    },
    {
      identifiers: ['A5E6DB96', '159D686C'],
      set: ROUTINE,
      meaning:
        "A live migration of this partition ended, and its Machine Id is now the new frame's. Run lspath to see that all paths work.",
      sources: ['dailyCheck'],
    },
    {
      label: 'RMCD_INFO_0_ST',
      identifiers: ['A6DF45AA'],
      set: ROUTINE,
      meaning: 'The RMC daemon started, as it does at each boot.',
      sources: ['contentPack', 'dailyCheck'],
    },
    {
      identifiers: ['DE84C4DB'],
      set: ROUTINE,
      meaning: "RSCT's configuration manager started, as it does at each boot.",
      sources: ['ebook'],
    },
    {
      identifiers: ['EDFF8E9B'],
      set: ROUTINE,
      meaning: "RSCT's storage manager started, as it does with the cluster.",
      sources: ['ebook'],
    },
    {
      identifiers: ['3B16518D'],
      set: ROUTINE,
      meaning: 'The node is online in its RSCT peer domain.',
      sources: ['ebook'],
    },
    {
      identifiers: ['AFA89905'],
      set: ROUTINE,
      meaning: 'Group Services started, as it does with the cluster.',
      sources: ['ebook'],
    },
    {
      identifiers: ['97419D60'],
      set: ROUTINE,
      meaning: 'Topology Services started, as it does with the cluster.',
      sources: ['deadManSwitch'],
    },
    {
      identifiers: ['D221BD55'],
      set: ROUTINE,
      meaning: 'The system booted with restricted tunables changed. /etc/tunables/lastboot.log lists them.',
      sources: ['dailyCheck'],
    },
    {
      identifiers: ['D1E21BA3'],
      set: ROUTINE,
      meaning: 'The error log was enlarged to the size that was asked for.',
      sources: ['dailyCheck'],
    },
    {
      identifiers: ['0873CF9F'],
      set: ROUTINE,
      meaning:
        'A terminal sent input faster than its program read it, as with a long paste, and some was dropped.',
      sources: ['dailyCheck'],
    },
    {
      label: 'REPLACED_FRU',
      set: ROUTINE,
      meaning: 'Someone recorded that a part was replaced.',
      sources: ['guideMisc'],
    },
  ],
};
