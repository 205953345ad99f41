import { COMMAND_TIMEOUT } from './errpt.js';

/** Identifier, class, type and description. An identifier that starts with EEEE is a placeholder. */
// prettier-ignore
const TEMPLATES = {
  SC_DISK_ERR7:              'DE3B8540 H PERM PATH HAS FAILED',
  SC_DISK_PCM_ERR9:          'A6F5AE7C H INFO PATH HAS RECOVERED',
  SC_DISK_ERR4:              'DCB47997 H TEMP DISK OPERATION ERROR',
  SC_DISK_ERR2:              'B6267342 H PERM DISK OPERATION ERROR',
  FCP_ERR4:                  '4B436A3D H TEMP LINK ERROR',
  FCP_ERR12:                 '26623394 H TEMP COMMUNICATION PROTOCOL ERROR',
  FCA_ERR4:                  '7BFEEA1F H TEMP LINK ERROR',
  VFC_HOST:                  '7870C5A4 S TEMP Virtual FC Host Adapter detected an error',
  TAPE_ERR1:                 '4865FA9B H PERM TAPE OPERATION ERROR',
  LVM_IO_FAIL:               'E86653C3 H PERM I/O ERROR DETECTED BY LVM',
  LVM_SA_STALEPP:            'EAA3D429 S UNKN PHYSICAL PARTITION MARKED STALE',
  LVM_SA_PVMISS:             'F7DDA124 H UNKN PHYSICAL VOLUME DECLARED MISSING',
  LVM_SA_QUORCLOSE:          'CAD234BE H UNKN QUORUM LOST, VOLUME GROUP CLOSING',
  J2_FS_FULL:                'F7FA22C9 O INFO UNABLE TO ALLOCATE SPACE IN FILE SYSTEM',
  J2_FSCK_REQUIRED:          'B6DB68E0 O INFO FILE SYSTEM RECOVERY REQUIRED',
  CORE_DUMP:                 'A924A5FC S PERM SOFTWARE PROGRAM ABNORMALLY TERMINATED',
  PGSP_KILL:                 'C5C09FFA S PERM SOFTWARE PROGRAM ABNORMALLY TERMINATED',
  DSI_PROC:                  'EEEE0001 S PERM DATA STORAGE INTERRUPT, PROCESSOR',
  DUMP_STATS:                '67145A39 S UNKN SYSTEM DUMP',
  AIXIF_ARP_DUP_ADDR:        'FE2DEE00 S PERM DUPLICATE IP ADDRESS DETECTED IN THE NET',
  ECH_CHAN_FAIL:             'F3846E13 H PERM ETHERCHANNEL FAILOVER',
  SCAN_ERROR_CHRP:           'BFE4C025 H PERM UNDETERMINED ERROR',
  EPOW_SUS_CHRP:             'EEEE0002 H PERM ENVIRONMENTAL PROBLEM',
  CONFIGRM_PENDINGQUORUM_ER: 'EEEE0003 S PERM The operational quorum state has changed to PENDING_QUORUM.',
  CONFIGRM_HASQUORUM_ST:     '4BDDFBCC S INFO The operational quorum state has changed to HAS_QUORUM.',
  ERRLOG_ON:                 '9DBCFDEE O TEMP ERROR LOGGING TURNED ON',
  ERRLOG_OFF:                '192AC071 O TEMP ERROR LOGGING TURNED OFF',
  REBOOT_ID:                 '69350832 S TEMP SYSTEM SHUTDOWN BY USER',
  OPMSG:                     'AA8AB241 O TEMP OPERATOR NOTIFICATION',
  // These labels are invented, so the catalogue has to know the errors by their identifiers.
  X_LINK_DEAD:               'D712FEAE S TEMP LINK_DEAD events reported by the VIOS',
  X_CHANNEL_BACK:            '8650BE3F H INFO ETHERCHANNEL RECOVERY',
  X_SEA_PRIMARY:             'E136EAFA H INFO BECOME PRIMARY',
  X_SEA_BACKUP:              '40D97644 H INFO BECOME BACKUP',
  X_MIGRATION_STARTED:       'F2646817 S INFO Client Partition Migration Started',
  X_MIGRATION_DONE:          '159D686C S INFO Client Partition Migration Completed',
  X_DUMP_DEVICE:             'E87EF1BE O PEND The largest dump device is too small.',
  X_SUBSYSTEM_ENDED:         'BC3BE5A3 S PERM SOFTWARE PROGRAM ERROR',
  // And it knows nothing of this one.
  X_APP_LICENCE:             'EEEE0004 S TEMP LICENCE SERVER NOT ANSWERING',
};

export function templateOf(label) {
  const [, identifier, errorClass, type, description] = /^(\S+) (\S) (\S+) (.*)/.exec(TEMPLATES[label]);
  return { identifier, errorClass, type, description };
}

export const onPath = (path, sense = COMMAND_TIMEOUT) => `PATH ID\n${String(path).padStart(12)}\n${sense}`;

function detailText({ label, resource, timestamp, node, machineId, detail }, number) {
  const { identifier, errorClass, type, description } = templateOf(label);
  const [weekday, day, month, year, time] = new Date(timestamp).toUTCString().split(/,? /);
  return `${'-'.repeat(75)}
LABEL:          ${label}
IDENTIFIER:     ${identifier}

Date/Time:       ${weekday} ${month} ${day.replace(/^0/, ' ')} ${time} UTC ${year}
Sequence Number: ${number}
Machine Id:      ${machineId}
Node Id:         ${node}
Class:           ${errorClass}
Type:            ${type}
WPAR:            Global
Resource Name:   ${resource}

Description
${description}
${detail ? `\nDetail Data\n${detail}\n` : ''}`;
}

function rowText({ label, resource, timestamp }) {
  const { identifier, errorClass, type, description } = templateOf(label);
  const stamp = timestamp.replace(/^\d\d(\d\d)-(\d\d)-(\d\d)T(\d\d):(\d\d).*/, '$2$3$4$5$1');
  return `${identifier}   ${stamp} ${type[0]} ${errorClass} ${resource.padEnd(14)} ${description.slice(0, 40)}\n`;
}

/** What errpt prints for one host's entries, which are given oldest first. */
export function listing(entries, isSummary) {
  const texts = entries.map((entry, index) => (isSummary ? rowText(entry) : detailText(entry, 4000 + index)));
  const header = isSummary ? 'IDENTIFIER TIMESTAMP  T C RESOURCE_NAME  DESCRIPTION\n' : '';
  return header + texts.reverse().join('');
}
