import Type from 'typebox';
import { Errors } from 'typebox/value';
import { expect, test } from 'vitest';
import { consoleAt } from '../../src/alerts/messages/links.js';
import { contextOf, entryMessage, updatesMessage } from '../../src/alerts/messages/messages.js';
import { tokensIn } from '../../src/alerts/delivery/secrets.js';
import { range } from '../support/api.js';

const AT = '2026-03-02T08:00:00.000Z';
const LINK = 'https://errlogd.example.com/?incident=i0&log=apps';
const ODD = '<!channel> <at>Ann</at> @here [x](https://other.example) {{DATE(2026-03-02T08:00:00Z)}} \ud800';

function contextFor(format) {
  const webhook = { id: 'w', log: 'apps', format, routingKey: 'k'.repeat(32) };
  return contextOf(webhook, consoleAt('https://errlogd.example.com'));
}

function updatesOf(count, changes = {}, update = {}) {
  const times = { count: 1, first: AT, last: AT, lastSequence: 1 };
  return range(0, count - 1).map((index) => {
    const about = {
      id: `i${index}`,
      node: `host${index % 50}`,
      resource: `hdisk${index}`,
      label: 'DISK_ERR',
    };
    const report = {
      ...about,
      ...times,
      severity: 'crit',
      summary: 'It broke',
      actions: ['Fix it'],
      ...changes,
    };
    return { report, isOpened: true, isResolved: false, ...update };
  });
}

const bodyOf = (format, updates) => JSON.parse(updatesMessage(contextFor(format), 0, updates).body);
const closed = (properties) => Type.Object(properties, { additionalProperties: false });
const maybe = Type.Optional;
const text = (maxLength = undefined) => Type.String({ minLength: 1, maxLength });
const Url = Type.String({ format: 'uri' });
const LONG = '語'.repeat(300);
const LONGEST = {
  node: LONG,
  resource: LONG,
  label: LONG,
  summary: LONG,
  actions: Array(10).fill(LONG.slice(100)),
};

/** What PagerDuty's OpenAPI description of /v2/enqueue asks for, and the lengths that it documents. */
const target = { routing_key: text(), dedup_key: text(255) };
const Resolve = closed({ ...target, event_action: Type.Literal('resolve') });
const Trigger = closed({
  ...target,
  event_action: Type.Literal('trigger'),
  client: maybe(text()),
  client_url: maybe(Url),
  links: maybe(Type.Array(closed({ href: Url, text: maybe(text()) }))),
  payload: closed({
    summary: text(1024),
    source: text(),
    severity: Type.Enum(['critical', 'error', 'warning', 'info']),
    timestamp: maybe(Type.String({ format: 'date-time' })),
    component: maybe(text()),
    group: maybe(text()),
    class: maybe(text()),
    custom_details: maybe(Type.Object({})),
  }),
});

/** The part of Adaptive Cards 1.2 that shows no Markdown, in the envelope of a Teams webhook. */
const Run = closed({
  type: Type.Literal('TextRun'),
  text: text(),
  weight: maybe(Type.Enum(['default', 'lighter', 'bolder'])),
  size: maybe(Type.Enum(['default', 'small', 'medium', 'large', 'extraLarge'])),
  color: maybe(Type.Enum(['default', 'dark', 'light', 'accent', 'good', 'warning', 'attention'])),
  selectAction: maybe(closed({ type: Type.Literal('Action.OpenUrl'), url: Url })),
});
const Block = closed({
  type: Type.Literal('RichTextBlock'),
  spacing: maybe(Type.Enum(['default', 'none', 'small', 'medium', 'large', 'extraLarge', 'padding'])),
  inlines: Type.Array(Run),
});
const Card = closed({
  $schema: Url,
  type: Type.Literal('AdaptiveCard'),
  version: Type.Literal('1.2'),
  body: Type.Array(Block),
});
const contentType = Type.Literal('application/vnd.microsoft.card.adaptive');
const Teams = closed({
  type: Type.Literal('message'),
  attachments: Type.Array(closed({ contentType, contentUrl: Type.Null(), content: Card })),
});
const runsIn = ({ attachments }) => attachments[0].content.body.flatMap(({ inlines }) => inlines);

test('PagerDuty gets valid events, and the resolve names what the trigger opened', () => {
  const bare = { node: undefined, resource: undefined, label: undefined, summary: '' };
  for (const changes of [{}, bare, LONGEST])
    expect(Errors(Trigger, bodyOf('pagerduty', updatesOf(1, changes)))).toEqual([]);
  const trigger = bodyOf('pagerduty', updatesOf(1));
  const resolve = bodyOf('pagerduty', updatesOf(1, {}, { isResolved: true }));
  expect([Errors(Resolve, resolve), resolve.dedup_key]).toEqual([[], trigger.dedup_key]);
  expect(trigger).toMatchObject({
    links: [{ href: LINK }],
    payload: {
      summary: 'host0 hdisk0 DISK_ERR: It broke',
      severity: 'critical',
      custom_details: { actions: ['Fix it'] },
    },
  });
});

test('Teams gets valid cards that fit its 28 KB', () => {
  const entry = { sequence: 7, timestamp: AT, severity: 'err', decoded: { summary: 'It broke' } };
  const single = JSON.parse(entryMessage(contextFor('teams'), entry).body);
  const endings = [{}, { isResolved: true }, { isOpened: false, isResolved: true }];
  const largest = bodyOf(
    'teams',
    endings.flatMap((update) => updatesOf(400, LONGEST, update)),
  );
  for (const card of [single, largest, bodyOf('teams', updatesOf(400))]) {
    expect(Errors(Teams, card)).toEqual([]);
    expect(Buffer.byteLength(JSON.stringify(card))).toBeLessThan(28_000);
  }
  expect(runsIn(single)).toMatchObject([
    { selectAction: { url: 'https://errlogd.example.com/?entry=7&log=apps' } },
    { text: 'It broke' },
  ]);
});

test("in chat, an entry's text is no mention, link or function", () => {
  const updates = updatesOf(1, { summary: ODD });
  const [{ text: card }] = runsIn(bodyOf('teams', updates));
  expect(card).not.toMatch(/<at>|\{\{/);
  expect(card.replaceAll('\u200b', '')).toContain(ODD.toWellFormed());
  const slack = bodyOf('slack', updates);
  expect(slack).toEqual({ text: expect.not.stringMatching(/<|@here|\]\(/), mrkdwn: false });
  expect(slack.text).toContain(LINK.replace('&', '&amp;'));
});

test('what a message has no room to name, it counts', () => {
  const { text: slack } = bodyOf('slack', updatesOf(400));
  expect(slack).toMatch(/^400 incidents opened on 50 hosts: \[crit\] host0 hdisk0 DISK_ERR: It broke\n/);
  expect(slack).toMatch(
    /\nAnd 390 more on 50 hosts\nBy error: DISK_ERR \(390\)\nBy host: host10 \(8\), .*others \(310\)/,
  );
  expect(bodyOf('mail', updatesOf(1500)).text).toContain('And 500 more on 50 hosts');
});

test.each([
  ['https://alerts.example.com/errlogd-production-alerts?channel=ops', undefined],
  ['http://alertmanager.monitoring.example:9093/api/v2/alerts', undefined],
  ['mailto:unix.operations24@example.com', undefined],
  ['https://chat.example/services/T01/B02/a1B2c3D4e5F6g7H8i9J0k1L2', ['a1B2c3D4e5F6g7H8i9J0k1L2']],
  ['https://chat.example/hooks/abcdefghijklmnopqrstuvwxyz==', ['abcdefghijklmnopqrstuvwxyz']],
  ['https://flow.example/run?sv=1.0&sig=a/b&x=0123456789abcdef', ['a/b', '0123456789abcdef']],
])('the tokens in %s are %s', (url, tokens) => {
  expect(tokensIn(url)).toEqual(tokens ?? []);
});

test.each([
  'errlogd.example.com',
  'ftp://errlogd.example.com',
  'https://a:b@errlogd.example.com',
  'https://errlogd.example.com/?a',
])('%s is no public URL', (url) => {
  expect(() => consoleAt(url)).toThrow('--public-url takes');
});
