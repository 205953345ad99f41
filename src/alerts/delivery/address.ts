import { unescape } from 'node:querystring';
import { invalid } from '../../entry/status.js';

/** Quotes, `%` and `!` are refused, since they can route mail to another address. */
const ADDRESS = /^[\w.+'=#$&~-]{1,64}@[a-z\d](?:[a-z\d.-]{0,251}[a-z\d])?$/i;

export function isMailto(url: string): boolean {
  return /^mailto:/i.test(url);
}

export function isAddress(text: string): boolean {
  return ADDRESS.test(text);
}

export function recipientOf(url: string): string {
  const address = unescape(url.slice('mailto:'.length));
  if (isAddress(address)) return address;
  throw invalid(
    'A mailto: URL takes one address and nothing else, as in mailto:ops@example.com. For more people, use a mailing list or a webhook each.',
  );
}
