import { excerpt, invalid, LogError } from '../../entry/status.js';
import { fits } from '../../match/patterns.js';
import { isMailto, recipientOf } from './address.js';

type Rule = (target: URL) => boolean;

function portOf({ port, protocol }: URL): string {
  return port || (protocol === 'https:' ? '443' : '80');
}

function prefixRule({ origin, pathname }: URL): Rule {
  const folder = pathname.endsWith('/') ? pathname : `${pathname}/`;
  // A server may decode these and step out of the prefix.
  const mayEscape = (path: string): boolean => folder !== '/' && /%2f|%5c|\.\.;/i.test(path);
  return (target) =>
    target.origin === origin && `${target.pathname}/`.startsWith(folder) && !mayEscape(target.pathname);
}

function ruleOf(item: string): Rule {
  if (/^https?:\/\/[^*]+$/i.test(item) && URL.canParse(item)) return prefixRule(new URL(item));
  const [, wildcard, host = '', port] = /^(\*\.)?([\w.-]+|\[[\da-f:.]+\])(?::(\d+))?$/i.exec(item) ?? [];
  if (!host || !URL.canParse(`http://${host}`)) {
    throw invalid(
      `--webhook-allow takes HOST, HOST:PORT, *.DOMAIN, a URL prefix or mailto:*@DOMAIN, not ${excerpt(item)}.`,
    );
  }
  const { hostname } = new URL(`http://${host}`);
  return (target) =>
    (wildcard ? target.hostname.endsWith(`.${hostname}`) : target.hostname === hostname) &&
    (port === undefined || portOf(target) === port);
}

function globOf(item: string): string {
  const glob = item.slice('mailto:'.length).toLowerCase();
  if (/^(?:\*|[^\s@]+@[^\s@]+)$/.test(glob)) return glob;
  throw invalid(
    `--webhook-allow takes mailto:ADDRESS or a glob such as mailto:*@example.com, not ${excerpt(item)}.`,
  );
}

/** The targets that the operator permits. Without it, an admin token could reach all that the server can. */
export class AllowList {
  readonly #rules: Rule[];
  readonly #addresses: string[];

  constructor(items: readonly string[]) {
    this.#rules = items.filter((item) => !isMailto(item)).map(ruleOf);
    this.#addresses = items.filter(isMailto).map(globOf);
  }

  /** Throws unless calls may go to `url`. */
  check(url: string): void {
    if (isMailto(url)) return this.#checkRecipient(recipientOf(url));
    const target = URL.canParse(url) ? new URL(url) : undefined;
    if (!target || !['http:', 'https:'].includes(target.protocol))
      throw invalid('url must be an http, https or mailto URL.');
    if (target.username || target.password)
      throw invalid('url must not hold a user or password. Calls are signed.');
    if (this.#rules.some((allows) => allows(target))) return;
    throw new LogError(
      'EACCES',
      `${target.origin} is not allowed, or not at that path. Add it to --webhook-allow.`,
    );
  }

  #checkRecipient(address: string): void {
    if (this.#addresses.some((value) => fits({ op: 'like', value }, address.toLowerCase()))) return;
    throw new LogError(
      'EACCES',
      `Mail to ${address} is not allowed. Add mailto:${address} to --webhook-allow.`,
    );
  }
}
