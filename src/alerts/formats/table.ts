import { alertmanager } from './alertmanager.js';
import { json } from './json.js';
import { mail } from './mail.js';
import { pagerduty } from './pagerduty.js';
import { slack } from './slack.js';
import { teams } from './teams.js';
import type { Format } from '../messages/notification.js';
import type { Webhook } from '../records.js';

export const FORMATS: Record<Webhook['format'], Format> = {
  json,
  slack,
  teams,
  pagerduty,
  alertmanager,
  mail,
};
