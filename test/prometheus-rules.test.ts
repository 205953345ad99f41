import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from './support/folders.js';
import { ROOT } from './support/scripts.js';
import { startService } from './support/service.js';
import { needing } from './support/tools.js';

const RULES = join(ROOT, 'examples/prometheus-rules.yml');
const text = readFileSync(RULES, 'utf8');

test('every metric that the rules name is exported', async () => {
  const api = await startService();
  const exported = [...(await api.get('/metrics')).text.matchAll(/^# TYPE (\w+)/gm)].map(([, name]) => name);
  expect(exported).toEqual(expect.arrayContaining([...new Set(text.match(/\berrlogd_\w+/g))]));
});

const HEALTHY = {
  up: '1x30',
  errlogd_subscribers: '0x30',
  errlogd_store_bytes: '9x30',
  'errlogd_refusals_total code="ENOSPC"': '4x30',
  errlogd_syslog_dropped_total: '4x30',
  errlogd_webhook_disabled: '0x30',
  errlogd_webhook_consecutive_failures: '0x25 1x4',
  errlogd_webhook_lag_entries: '3x30',
  errlogd_webhook_skipped_total: '2x30',
  'errlogd_hosts state="silent"': '0x30',
  'errlogd_incidents state="open",severity="crit"': '0x20 1x9',
  errlogd_incidents_behind_entries: '50x30',
};

/** Half an hour of scrapes, and the one alert that should be firing at its end. */
const STORIES = [
  [{}, undefined],
  [{ up: '0x30' }, 'Down'],
  [{ errlogd_store_bytes: '9x10 stale' }, 'StoreUnavailable'],
  [{ 'errlogd_refusals_total code="ENOSPC"': '_x27 1x3' }, 'DiskFull'],
  [{ errlogd_disk_full: '0x28 1x2' }, 'DiskFull'],
  [{ 'errlogd_store_damage corrected="false"': '0x28 1x2' }, 'StoreDamaged'],
  [{ 'errlogd_store_damage corrected="true"': '0x28 1x2' }, 'StoreCorrected'],
  [{ errlogd_syslog_dropped_total: '0+1x30' }, 'SyslogDropped'],
  [{ errlogd_webhook_disabled: '1x30', errlogd_webhook_consecutive_failures: '1x30' }, 'WebhookDisabled'],
  [{ errlogd_webhook_consecutive_failures: '0+1x30' }, 'WebhookFailing'],
  [{ errlogd_webhook_lag_entries: '0+50x30' }, 'WebhookBehind'],
  [{ errlogd_webhook_skipped_total: '0x20 1x9' }, 'WebhookSkipped'],
  [{ 'errlogd_hosts state="silent"': '0x28 1x2' }, 'HostsSilent'],
  [{ 'errlogd_incidents state="open",severity="crit"': '1x30' }, 'IncidentsUnattended'],
  [{ errlogd_incidents_behind_entries: '20000x30' }, 'IncidentsBehind'],
];

needing('promtool')('promtool accepts the rules, and each fires for its own trouble only', () => {
  const tests = STORIES.map(([change, alert]) => ({
    interval: '1m',
    input_series: Object.entries({ ...HEALTHY, ...change }).map(([key, values]) => {
      const [name, label = ''] = key.split(' ');
      return { series: `${name}{job="errlogd",${label}}`, values };
    }),
    promql_expr_test: [
      {
        expr: 'count by (alertname) (ALERTS{alertstate="firing"})',
        eval_time: '30m',
        exp_samples: alert ? [{ labels: `{alertname="Errlogd${alert}"}`, value: 1 }] : [],
      },
    ],
  }));
  expect(text.match(/- alert:/g)).toHaveLength(new Set(STORIES.map(([, alert]) => alert)).size - 1);
  const file = join(temporaryFolder(), 'stories.yml');
  writeFileSync(file, JSON.stringify({ rule_files: [RULES], tests }));
  for (const args of [
    ['check', 'rules', RULES],
    ['test', 'rules', file],
  ]) {
    const { status, stdout, stderr } = spawnSync('promtool', args, { encoding: 'utf8' });
    expect(status, stdout + stderr).toBe(0);
  }
});
