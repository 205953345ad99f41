import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { severityBefore, statusText } from '../../src/index.js';
import { ROOT, runScript } from '../support/scripts.js';

const SHARED_TYPES =
  'Cause Condition Decoded Duplicates Entry EntryClass EntryType Expression Match NewEntry Receipt Severity StatusCode';

/** A name may be added here, but never taken away. */
const EXPORTS = [
  {
    name: 'errlogd',
    file: 'dist/index.d.ts',
    values:
      'EnumeratorError FacilitySet LogError createLog errlogdPlugin openLog panic report setDumpPath severityBefore statusText where',
    types: `${SHARED_TYPES} AppendOptions Direction EnumerationOptions Log OpenOptions Order PluginOptions ReportOptions`,
  },
  {
    name: 'errlogd/client',
    file: 'dist/client/index.d.ts',
    values: 'LogError createClient where',
    types: `${SHARED_TYPES} Annotation CallOptions ChangeQuery Client ClientOptions FollowQuery FollowState LogSummary LookupOptions Page PageQuery Preview Query RequestOptions Stats StatsQuery Grant NewToken TokenInfo WriteOptions Host Incident IncidentChange IncidentPage IncidentQuery IncidentState NewSilence Silence NewWebhook Webhook WebhookFormat WebhookTest BulkResult FleetChange HistoryItem HostQuery NewRule Rule RuleEffect RuleSet Situation SituationPage SituationQuery TimelineRow Undoable AnnotateOptions ChangesQuery FollowOptions NoisyError Report ReportQuery ReportedSituation Warned Damage StorageHealth`,
  },
  { name: 'errlogd/pino', file: 'dist/reporting/pino.d.ts', values: 'default', types: 'TransportOptions' },
];

test.each(EXPORTS)('$name exports exactly what it has promised', async ({ name, file, values, types }) => {
  const { stdout } = await runScript(`console.log(Object.keys(await import('${name}')).join(' '))`);
  expect(stdout.trim()).toBe(values);

  const program = ts.createProgram([join(ROOT, file)], {
    module: ts.ModuleKind.NodeNext,
    noLib: true,
    types: [],
  });
  const checker = program.getTypeChecker();
  const declared = checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(join(ROOT, file))),
  );
  expect(declared.map((symbol) => symbol.name).sort()).toEqual(`${values} ${types}`.split(' ').sort());
});

test('severityBefore is true when the first is at least as severe', () => {
  expect(['crit', 'err', 'info'].map((severity) => severityBefore(severity, 'err'))).toEqual([
    true,
    true,
    false,
  ]);
});

test("statusText takes a code or liberrlog's number", () => {
  expect([statusText('LE_ERR_NOFILE'), statusText(7), statusText(99)]).toEqual([
    'No such log',
    'No such entry',
    'Unknown status 99',
  ]);
});
