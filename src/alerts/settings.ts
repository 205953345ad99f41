import type { Entry } from '../entry/entry.js';
import { excerpt, invalid } from '../entry/status.js';
import { parseDuration } from '../formats/time/instant.js';
import { AUDIT_LOG, isServiceLog } from '../log/store.js';
import { isMailto } from './delivery/address.js';
import { admitsSeverity } from './filter.js';
import { FORMATS } from './formats/table.js';
import type { Webhook } from './records.js';

/** A webhook's settings, as the request gives them. */
export interface RequestedSettings extends Partial<Pick<Webhook, 'on' | 'format' | 'routingKey'>> {
  url: string;
  quiet?: string;
  maxAge?: string;
  groupWait?: string;
}

type Settings = Pick<
  Webhook,
  'url' | 'on' | 'format' | 'routingKey' | 'quietMs' | 'maxAgeMs' | 'groupWaitMs'
>;

const RANGES = { quiet: ['0s', '7d'], groupWait: ['0s', '24h'], maxAge: ['1s', '36500d'] } as const;

function durationOf(name: keyof typeof RANGES, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const [ms = NaN, least = 0, most = 0] = [text, ...RANGES[name]].map(parseDuration);
  if (ms >= least && ms <= most) return ms;
  throw invalid(
    `${name} cannot be ${excerpt(text)}. Give a time such as 30s or 10m, from ${RANGES[name].join(' up to ')}.`,
  );
}

/** Fills in the defaults, and refuses what does not go together. */
export function settingsOf(
  requested: RequestedSettings,
  { log, filter }: Pick<Webhook, 'log' | 'filter'>,
): Settings {
  const { url, routingKey, quiet, maxAge, groupWait, format = isMailto(url) ? 'mail' : 'json' } = requested;
  const { keepsAlerts } = FORMATS[format];
  const { on = keepsAlerts ? 'incidents' : 'entries' } = requested;
  const isOnEntries = on === 'entries';
  const faults: [boolean | undefined, string][] = [
    [
      isMailto(url) !== (format === 'mail'),
      'A mailto: URL takes the format mail, and no other URL does. Leave format out.',
    ],
    [
      keepsAlerts && isOnEntries,
      `The format ${format} resolves what it opened, so it needs "on": "situations" or "incidents".`,
    ],
    [
      format === 'pagerduty' && !/^[!-~]{8,128}$/.test(routingKey ?? ''),
      'The format pagerduty needs routingKey: the key of an Events API v2 integration, with no blanks.',
    ],
    [format !== 'pagerduty' && routingKey !== undefined, 'routingKey is only for the format pagerduty.'],
    [
      !isOnEntries && quiet !== undefined,
      'quiet is for entries. An incident is told once, however often it repeats.',
    ],
    [
      isOnEntries && groupWait !== undefined,
      'groupWait needs "on": "situations" or "incidents". For entries there is quiet.',
    ],
    [!isOnEntries && isServiceLog(log), `${log} has no ${on}. Use "on": "entries".`],
    [
      log === AUDIT_LOG && !admitsSeverity(filter, 'notice') && !admitsSeverity(filter, 'warning'),
      'With that severity the alert could never fire: the audit log has only notice, and warning for refused logins. Allow any severity.',
    ],
  ];
  const fault = faults.find(([applies]) => applies);
  if (fault) throw invalid(fault[1]);
  return {
    ...{ url, on, format, routingKey },
    quietMs: durationOf('quiet', quiet) ?? 0,
    maxAgeMs: durationOf('maxAge', maxAge ?? (isOnEntries ? undefined : '24h')),
    groupWaitMs: durationOf('groupWait', groupWait ?? (isOnEntries ? undefined : '30s')),
  };
}

/** By its age on arrival, so that an outage of the receiver makes nothing too old. */
export function isStale({ timestamp, receivedAt }: Entry, { maxAgeMs = Infinity }: Webhook): boolean {
  return Date.parse(receivedAt) - Date.parse(timestamp) > maxAgeMs;
}
