import { parseLevelName } from '../../../entry/severity.js';
import type { Header, Message } from '../header.js';

const NAMES =
  'emerg emergency alert crit critical fatal panic severe err error warn warning notice info information debug trace verbose';
/** Level names that count only in capitals, since they are short or are ordinary words. */
const SHORT_NAMES = 'FTL WRN INF DBG VRB TRC EROR DBUG FINE FINER FINEST SUCCESS';
const anyOf = (names: string): string => `(?:${names.replaceAll(' ', '|')})`;
export const UPPER = anyOf(`${NAMES.toUpperCase()} ${SHORT_NAMES}`);
const LOWER = anyOf(NAMES);
const ANY = `(?:${UPPER}|${LOWER}|${anyOf(NAMES.replace(/\b./g, (letter) => letter.toUpperCase()))})`;
const NAME = String.raw`[\w.$/@-]{1,128}`;
/** What may set the level apart from the text. */
const AFTER = String.raw`(?::(?![/\\])[ \t]*|\||[ \t]+(?:[-|:][ \t]+)?|$)`;

/** The level is the first word, bare or in brackets. */
const LEADING = new RegExp(
  String.raw`^(?:- +|\| *)?(?:[[<(] ?(${ANY}) {0,4}[\]>)](?:${AFTER}|(?=\S))|(${ANY})${AFTER})`,
);
/** A logger's name comes first: Python's `- name - LEVEL -`, Monolog's `name.LEVEL:` and Apache's `[name:level]`. */
const NAMED = new RegExp(
  String.raw`^(?:(?:[-|] )?(${NAME}) {1,16}[-|] (${UPPER}) {1,8}[-|] |(${NAME})\.(${UPPER}): |\[(\w{1,32}):(${LOWER})\d?\] )`,
);
/** Up to three threads, process ids or names come first, as in log4j's `[main] ERROR`; or it is logfmt's. */
const LATER = new RegExp(
  String.raw`^(?:(?:(?:\[[^\]]{1,100}\]:?|${NAME}|\|)[ \t]{1,8}){1,3}?(?:\[(${ANY}) {0,4}\]|(${UPPER})(?=[: \t]))|(?:level|lvl)="?(${ANY})\b)`,
);
/** "Alert sent to the operator" and "no ERROR found" give no level. */
const SENTENCE = new RegExp(
  String.raw`^(?:[A-Z][a-z]+|emergency|alert|critical|panic|(?:[A-Z][a-z]+|no|[A-Za-z]+(?: [a-z]+){1,2}) ${UPPER}) [a-z]+(?![\w.[(-])`,
);
const TAG_NEXT = /^\S+ +[^\s:[]{1,128}(?:\[\d{1,10}\])?: /;
const NO_HOST = /^(?:\[|- |level=|\d{1,10} |[\w-]{1,128}\.[A-Z]{4,9}: )/;

export function startsWithLevel(text: string): boolean {
  return LEADING.test(text);
}

/** A host may be called `info` or `alert`. */
function isLevelFirst(message: Message, text: string): boolean {
  const bare = LEADING.exec(text);
  if (!bare) return false;
  const word = bare[2];
  if (word === undefined || word === word.toUpperCase() || !text.startsWith(`${word} `)) return true;
  return message.stamp?.writer !== 'syslog' && !message.hasPriority && !TAG_NEXT.test(text);
}

function hasLevel(message: Message, text: string): boolean {
  if (isLevelFirst(message, text)) return true;
  if (message.hasPriority) return false;
  if (message.stamp?.writer !== 'syslog') return NAMED.test(text) || LATER.test(text);
  // Where a host name is expected, a word before the level is that host.
  return NO_HOST.test(text) && (NAMED.test(text) || LATER.test(text));
}

/** An application's own file: a time and a level, but no host. */
export const application: Header = {
  recognises(message) {
    const { stamp } = message;
    if (!stamp) return false;
    const text = message.rest.slice(stamp.text.length);
    return hasLevel(message, text) && !SENTENCE.test(text);
  },
  read(message) {
    const { draft } = message;
    message.takeTime();
    const leading = LEADING.exec(message.rest);
    // A syslog priority takes precedence, and the level then stays in the text.
    if (message.hasPriority) return;
    const named = leading ? null : message.take(NAMED);
    const level = leading ?? named ?? LATER.exec(message.rest);
    if (leading) message.rest = message.rest.slice(leading[0].length);
    if (named) draft.resource = named[1] ?? named[3] ?? named[5];
    draft.severity = parseLevelName(level?.findLast(Boolean) ?? '');
  },
};
