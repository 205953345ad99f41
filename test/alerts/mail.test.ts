import { expect, test } from 'vitest';
import { AllowList } from '../../src/alerts/delivery/allow-list.js';
import { Transport } from '../../src/alerts/delivery/transport.js';
import { PASSWORD, startMailbox } from '../support/mailbox.js';
import { BAD_BLOCK, SENTENCE, startAlerts } from './support.js';

const url = 'mailto:ops@example.com';

test('an entry is mailed over STARTTLS with a login, in text and HTML, and its text stays text', async () => {
  const { mails, options } = await startMailbox();
  const { api, until } = await startAlerts(options, { url });
  const description = '<img src=x> & =?utf-8?B?T0s=?= é\u202e';
  await api.write([BAD_BLOCK, { node: 'a\rBcc: other@example.com', description }]);
  await until({ format: 'mail', url, position: 2 });

  const [disk, odd] = mails;
  expect(disk).toMatchObject({ secure: true, user: 'alerts', recipients: ['ops@example.com'] });
  expect(disk.from.value).toEqual([{ name: 'AIX errors', address: 'errlogd@example.com' }]);
  expect(disk.subject).toBe('[err] db01 SC_DISK_ERR2 hdisk3: DISK OPERATION ERROR');
  for (const part of [disk.text, disk.html])
    for (const words of [SENTENCE, 'REPLACE THE DISK', 'https://errlogd.example.com/logs/?entry=1'])
      expect(part).toContain(words);

  expect([odd.recipients, odd.bcc]).toEqual([['ops@example.com'], undefined]);
  expect(odd.subject.replaceAll('\u200b', '')).toBe(
    '[notice] a Bcc: other@example.com <img src=x> & =?utf-8?B?T0s=?= é',
  );
  expect(odd.html).toContain('&lt;img src=x&gt; &amp;');
  expect(odd.html).not.toContain('<img');
});

test('a mail that is turned away is sent after a restart, and a full mailbox skips nothing', async () => {
  const mailbox = await startMailbox();
  mailbox.refusal = [552, '5.2.2 Mailbox full'];
  const alerts = await startAlerts(mailbox.options, { url });
  await alerts.api.write(BAD_BLOCK);
  await alerts.until({ lag: 1, lastError: { message: expect.stringContaining('552 5.2.2 Mailbox full') } });
  await alerts.api.stop();
  mailbox.refusal = undefined;
  await alerts.start();
  await alerts.until({ lag: 0, failures: 0, skipped: 0 });
  expect(mailbox.mails).toMatchObject([{ messageId: `<msg_${alerts.id}_1@example.com>` }]);
});

test("a test reports the mail server's answer, without the password", async () => {
  const { mails, options } = await startMailbox();
  const alerts = await startAlerts(options, { url });
  expect(await alerts.client.testWebhook(alerts.id)).toMatchObject({ delivered: true, status: 250 });
  expect(mails[0].subject).toContain('This is a test');

  await alerts.start({ smtp: options.smtp.replace(encodeURIComponent(PASSWORD), 'outdated-one') });
  const answer = await alerts.client.testWebhook(alerts.id);
  expect(answer).toMatchObject({ delivered: false, status: 535 });
  expect(answer.message).toContain('[hidden] is not the password');
  await alerts.api.write(BAD_BLOCK);
  await alerts.until({ lastError: { message: answer.message } });
  expect(alerts.logged()).not.toContain('outdated-one');

  await alerts.start({ smtp: undefined });
  expect((await alerts.client.testWebhook(alerts.id)).message).toContain('--smtp');
  await expect(alerts.client.createWebhook({ url })).rejects.toThrow('--smtp');
});

test('the password goes neither to a server without STARTTLS nor to one that is not trusted', async () => {
  const plain = await startMailbox({ disabledCommands: ['STARTTLS'], allowInsecureAuth: true });
  const unknown = await startMailbox();
  const alerts = await startAlerts(plain.options, { url });
  expect((await alerts.client.testWebhook(alerts.id)).message).toContain('STARTTLS');
  await alerts.start({ smtp: unknown.options.smtp.replace(/\?.*/, '') });
  expect((await alerts.client.testWebhook(alerts.id)).message).toContain('certificate');
  expect([plain.logins, unknown.logins]).toEqual([[], []]);
});

test.each([
  ['mailto:ops@example.com', undefined],
  ['MAILTO:Ops+aix@EXAMPLE.com', undefined],
  ['mailto:boss@other.example', undefined],
  ['mailto:ops@other.example', 'not allowed'],
  ['mailto:ops@notexample.com', 'not allowed'],
  ['mailto:ops@example.com.other.example', 'not allowed'],
  ['mailto:ops@hooks.example', 'not allowed'],
  ['https://example.com/', 'not allowed'],
  ['mailto:a@other.example,ops@example.com', 'one address'],
  ['mailto:a@other.example?cc=ops@example.com', 'one address'],
  ['mailto:a%25other.example@example.com', 'one address'],
  ['mailto:a%0d%0aops@example.com', 'one address'],
  ['mailto:', 'one address'],
])('the allow-list answers %s with: %s', (target, refusal) => {
  const list = new AllowList(['mailto:*@example.com', 'mailto:boss@other.example', 'hooks.example']);
  if (refusal) expect(() => list.check(target)).toThrow(refusal);
  else expect(() => list.check(target)).not.toThrow();
});

test.each([
  [{ smtp: 'mail.example.com:25' }, '--smtp takes'],
  [{ smtp: 'smtp://user:12/secret@mail.example.com' }, /^--smtp takes(?!.*secret)/],
  [{ smtp: 'smtp://mail.example.com', mailFrom: 'errlogd' }, '--mail-from takes'],
  [{ webhookTargets: ['mailto:example.com'] }, 'mailto:*@example.com'],
])('%j is refused at the start', (options, refusal) => {
  expect(() => new Transport(options)).toThrow(refusal);
});
