import { pairsOf, type Query } from '../filter.js';

/** One word for sh, ksh, bash or zsh. */
function quote(word: string): string {
  return /^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

function command(url: URL, needsToken: boolean, options: string[]): string {
  const authorization = needsToken ? ['-H "Authorization: Bearer $ERRLOGD_TOKEN"'] : [];
  // curl takes the brackets of an IPv6 address for a range, unless -g is given.
  const start = url.hostname.startsWith('[') ? 'curl -sS -g' : 'curl -sS';
  return [start, ...authorization, ...options, quote(url.origin + url.pathname + url.search)].join(' ');
}

export function curlToRead(url: URL, query: Query, needsToken: boolean): string {
  const data = pairsOf(query).map(
    ([name, value]) => `--data-urlencode ${quote(`${encodeURIComponent(name)}=${value}`)}`,
  );
  return command(url, needsToken, data.length > 0 ? ['-G', ...data] : []);
}

/** Sends standard input. */
export function curlToWrite(url: URL, needsToken: boolean): string {
  return command(url, needsToken, ['--data-binary @-']);
}
