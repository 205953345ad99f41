import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { temporaryFolder } from '../support/folders.js';
import { needing } from '../support/tools.js';
import { BAD_BLOCK, SENTENCE, skipAhead, startAlerts } from './support.js';

/** A real Alertmanager on loopback, alone and with nobody to notify. Returns its URL for alerts. */
async function startAlertmanager() {
  const folder = temporaryFolder();
  const config = join(folder, 'alertmanager.yml');
  writeFileSync(config, 'route: {receiver: nobody}\nreceivers: [{name: nobody}]\n');
  const flags = [
    `--config.file=${config}`,
    `--storage.path=${folder}`,
    '--web.listen-address=127.0.0.1:0',
    '--cluster.listen-address=',
  ];
  const child = spawn('prometheus-alertmanager', flags, { stdio: ['ignore', 'ignore', 'pipe'] });
  const ended = once(child, 'close');
  onTestFinished(async () => void (child.kill('SIGKILL'), await ended));
  let output = '';
  child.stderr.on('data', (chunk) => (output += chunk));
  const LISTENING = /Listening on" address=(\S+)\s/;
  await expect.poll(() => output).toMatch(LISTENING);
  return `http://${LISTENING.exec(output)[1]}/api/v2/alerts`;
}

needing('prometheus-alertmanager')(
  'Alertmanager has an alert for as long as its incident is open',
  async () => {
    const url = await startAlertmanager();
    const active = async () => (await fetch(url)).json();
    const options = { webhookTargets: [url], publicUrl: 'https://errlogd.example.com' };
    const alerts = await startAlerts(options, { url, format: 'alertmanager', groupWait: '0s' });
    expect(await alerts.client.testWebhook(alerts.id)).toMatchObject({ delivered: true, status: 200 });
    await expect.poll(active).toEqual([]);

    await alerts.api.write(BAD_BLOCK);
    await alerts.until({ incidents: { told: 1 } });
    const [first] = await active();
    expect(first).toMatchObject({
      labels: { alertname: 'SC_DISK_ERR2', severity: 'err', node: 'db01', resource: 'hdisk3', log: 'system' },
      annotations: {
        summary: expect.stringContaining(SENTENCE),
        actions: 'REPLACE THE DISK\nRUN DIAGNOSTICS',
      },
      generatorURL: `https://errlogd.example.com/?incident=${first.labels.incident}`,
    });

    await alerts.api.write(BAD_BLOCK);
    await alerts.until({ position: 2 });
    skipAhead(60_000);
    await expect
      .poll(active)
      .toMatchObject([{ fingerprint: first.fingerprint, annotations: { count: '2' } }]);
    expect((await active())[0].endsAt > first.endsAt).toBe(true);

    vi.restoreAllMocks();
    await alerts.api.write({ ...BAD_BLOCK, severity: 'crit' });
    await expect.poll(active).toMatchObject([{ labels: { ...first.labels, severity: 'crit' } }]);
    await alerts.start();
    await alerts.resolve('db01');
    await expect.poll(active).toEqual([]);
  },
);
