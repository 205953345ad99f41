import type { Severity } from '../../../entry/severity.js';
import { asAttribute, type Dialect } from '../dialect.js';
import { buildDraft } from '../draft.js';
import type { TextReader } from '../empty-fields.js';

function numbered(severities: Record<number, Severity>): TextReader<'severity'> {
  return (text) => (/^\d\d?$/.test(text) ? severities[Number(text)] : undefined);
}

/** Get-WinEvent's. The Security log gives every event the level 0. */
const LEVELS = numbered({ 0: 'info', 1: 'crit', 2: 'err', 3: 'warning', 4: 'info', 5: 'debug' });
/** Get-EventLog's. The last two are an audit's success and failure, which Windows shows as information. */
const ENTRY_TYPES = numbered({ 0: 'info', 1: 'err', 2: 'warning', 4: 'info', 8: 'info', 16: 'info' });

/** Windows PowerShell wraps a date that has been through a calculated property in an object. */
const TIMES = ['TimeCreated', 'TimeCreated.value', 'TimeGenerated', 'EventTime', 'TimeWritten'];
const MARKS = ['TimeCreated', 'TimeGenerated', 'LevelDisplayName', 'ProviderName', 'EntryType', 'EventID'];
const COMPANIONS = ['Level', 'Id', 'Message', 'MachineName', 'LogName', 'EventTime'];

/** Events from Get-WinEvent or Get-EventLog through ConvertTo-Json, whole or with some properties; and NXLog's. */
export const windows: Dialect = {
  marks: MARKS,
  recognises: (object) => object.hasAny(COMPANIONS) && !object.usesOwnFields,
  read({ members, line }, context) {
    // A provider's own levels start at 16, where the common rules would take them for pino's.
    const given = members.flatMap(([key, value]): typeof members => {
      if (value === null) return [];
      return [key === 'Level' ? asAttribute([key, value]) : [key, value]];
    });
    return [
      buildDraft(given, 'logger', context, line, (empty) => {
        empty.fill('timestamp', TIMES);
        // The number comes first, since the names are in the host's language.
        empty.fill('severity', ['Level'], LEVELS);
        empty.fill('severity', ['EntryType'], ENTRY_TYPES);
        empty.fill('severity', ['Level', 'LevelDisplayName', 'EntryType', 'Severity']);
        empty.fill('node', ['MachineName', 'ComputerName', 'Computer', 'PSComputerName']);
        empty.fill('resource', ['ProviderName', 'Source', 'SourceName']);
        empty.fill('eventId', ['Id', 'EventID']);
        empty.fill('pid', ['ProcessId', 'ProcessID']);
      }),
    ];
  },
};
