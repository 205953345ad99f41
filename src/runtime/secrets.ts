import { readFileSync, statSync } from 'node:fs';
import { unescape } from 'node:querystring';
import { decodeTokenFile, tokenLines, unquoted } from './token-text.js';

export const HIDDEN = '[hidden]';

const SECRET_WORD = 'token|passw(?:or)?d|passphrase|secret|credential|api[_-]?key|authorization';
const SECRET_NAME = new RegExp(`${SECRET_WORD}|[_-](?:key|pass|pwd|auth)(?:$|[_-])`, 'i');
const TOKEN_LIST_NAME = /^ERRLOGD_(?:READ|WRITE|ADMIN)_TOKEN(?:_FILE)?$/;
/** The last `@` ends it, since a password is not always escaped. */
const URL_PASSWORD = /(:\/\/[^\s:/]{0,256}:)(\S{1,1024})(?=@)/g;
const BEARER = /\b((?:Bearer|Basic) +)([\w.~+/=-]{8,})/g;
const NAMED_VALUE = new RegExp(
  String.raw`((?:${SECRET_WORD})s?\\?["']? ?[=:] ?)("[^"\n]*"|'[^'\n]*'|[^\s&;]+)`,
  'gi',
);
const PATTERNS = [URL_PASSWORD, BEARER, NAMED_VALUE];

/** Values of settings such as ERRLOGD_NO_AUTH, whose names only sound secret. */
const SWITCH = /^(?:0|1|true|false|yes|no|on|off)?$/i;
/** Shorter secrets are hidden only as whole words. Otherwise they would match all over a stack trace. */
const SHORTEST_IN_WORD = 4;
const LARGEST_SECRET_FILE = 65_536;
const MOST_REMEMBERED = 5000;

const known = new Set<string>();

/** Keeps a value out of dumps, wherever in them it turns up. */
export function rememberSecret(secret: string): void {
  for (const form of [secret, unescape(secret), encodeURIComponent(secret.toWellFormed())]) {
    known.delete(form);
    if (!SWITCH.test(form)) known.add(form);
  }
  for (const oldest of known) {
    if (known.size <= MOST_REMEMBERED) break;
    known.delete(oldest);
  }
}

/** Remembers the passwords inside a text, such as a connection URL. */
export function rememberSecretsIn(text: string): void {
  for (const pattern of PATTERNS)
    for (const [, , secret = ''] of text.matchAll(pattern))
      rememberSecret(secret.replace(/^["']|["']$/g, ''));
}

function readSecretFile(path: string): string {
  try {
    const file = statSync(path);
    return file.isFile() && file.size <= LARGEST_SECRET_FILE ? decodeTokenFile(readFileSync(path)) : '';
  } catch {
    // What cannot be read here was not read by the program either.
    return '';
  }
}

function rememberSetting(name: string, value: string): void {
  rememberSecretsIn(value);
  if (!SECRET_NAME.test(name)) return;
  const text = /[_-]file$/i.test(name) ? readSecretFile(value).replace(/^\s*#.*$/gm, '') : value;
  // Hiding each word of a comment would hide much of the dump. In another program's secret, `#` may not start a
  // comment.
  const parts = TOKEN_LIST_NAME.test(name) ? tokenLines(text).flatMap(({ items }) => items) : [text];
  const words = parts.flatMap((part) => part.split(/[\s,]+/));
  for (const secret of [text.trim(), ...words.map(unquoted)]) rememberSecret(secret);
}

/** Remembers the secrets in the environment, on the command line and in the files that those name. */
export function rememberSecretsOfProcess(): void {
  for (const [name, value = ''] of Object.entries(process.env)) rememberSetting(name, value);
  for (const [index, argument] of process.argv.entries()) {
    const [, flag, value] = /^(-[^=]+)=(.*)$/s.exec(argument) ?? [];
    const before = process.argv[index - 1] ?? '';
    rememberSetting(flag ?? (before.startsWith('-') ? before : ''), value ?? argument);
  }
}

/** The text without the remembered secrets, and without anything that is shaped like one. */
export function withoutSecrets(text: string): string {
  const spellings = [...known]
    .sort((a, b) => b.length - a.length)
    .map((secret) => {
      const literal = secret.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
      return secret.length < SHORTEST_IN_WORD ? `(?<!\\w)${literal}(?!\\w)` : literal;
    });
  const cleared = spellings.length > 0 ? text.replace(new RegExp(spellings.join('|'), 'g'), HIDDEN) : text;
  return PATTERNS.reduce((result, pattern) => result.replace(pattern, `$1${HIDDEN}`), cleared);
}
