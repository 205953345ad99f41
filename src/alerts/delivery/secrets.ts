import { unescape } from 'node:querystring';
import { HIDDEN } from '../../runtime/secrets.js';
import { isMailto } from './address.js';
import type { Webhook } from '../records.js';

const SHORTEST_TOKEN = 16;
const PLAIN_WORDS = /^[a-z]{1,15}(?:[-_.][a-z]{1,15})*$/;
const SECRET_PARAMETER = /key|token|sig|secret|pass|auth|code/i;
/** A segment of the path, or a parameter's name and value. */
const PART = /[/?&#;](?:([^/?&#;=]*)=([^&#]*)|([^/?&#;]+))/g;

function isToken(text: string): boolean {
  return text.length >= SHORTEST_TOKEN && !PLAIN_WORDS.test(text);
}

/** Chat services put the credential in the URL. */
export function tokensIn(url: string): string[] {
  if (isMailto(url)) return [];
  return [...url.replace(/^[^/]*\/*[^/?#]*/, '').matchAll(PART)].flatMap(
    ([, name = '', value = '', segment = '']) =>
      value && SECRET_PARAMETER.test(name) ? [value] : [name, value, segment].filter(isToken),
  );
}

export function secretsOf({ url, secret, routingKey }: Webhook): string[] {
  const tokens = tokensIn(url).flatMap((token) => [token, unescape(token)]);
  return [secret, ...(routingKey === undefined ? [] : [routingKey]), ...tokens];
}

/** A receiver may quote what it was sent. */
export function hide(text: string, secrets: string[]): string {
  const longestFirst = secrets.toSorted((a, b) => b.length - a.length);
  return longestFirst.reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), text);
}
