import type { Header, Message } from '../header.js';
import { cisco } from './cisco.js';

/** A name, an IPv4 or an IPv6 address. Only the last can end in a colon, which otherwise marks a tag. */
const HOST =
  /^([\p{L}\d_][\p{L}\d_.-]{0,254}|(?=\S{0,40}::|(?:[\da-f]{1,4}:){6})[\da-f:.]{2,45}(?:%\w{1,16})?|-|\(none\)) +(?=\S)/iu;
/** syslog-ng's `source@host/relay`. Without a tag after it, it may as well be `TCP/IP`. */
const CHAIN =
  /^([\w.-]{1,255}(?:[@/][\w.:-]{1,255}){1,16}) +(?=[^\s:]{1,128}(?: [^\s:]{1,64})?: |-- MARK|last message)/;
/** AIX's syslogd writes the priority into its files as `auth|security:err|error`, and BusyBox's as `auth.err`. */
const PRIORITY = /^([a-z\d]{1,10})(?:\|[a-z]{1,10})?[:.]([a-z]{3,7})(?:\|[a-z]{1,10})? +/;
const TAG_NEXT = /^[^\s:[]{1,128}(?:\[[^\s\]]{1,128}\]|:)/;
const PROCESS_NEXT = /^(?:kernel:|[^\s:[]{1,128}\[\d{1,10}\])/;
/** An address, a name with a digit, or one with a domain; not `3.5` or `config.yaml`. */
const LIKE_A_HOST = /^\p{L}\D*\d|\.[^.]+\.|:/u;

function takePriority(message: Message): boolean {
  const match = PRIORITY.exec(message.rest);
  if (!match || !message.setPriority(match[1] ?? '', match[2] ?? '')) return false;
  message.rest = message.rest.slice(match[0].length);
  return true;
}

/** OpenWrt's logread has no host before the priority. Elsewhere `mail.info` may be a host. */
function takePriorityForHost(message: Message): boolean {
  if (message.hasPriority || !PRIORITY.test(message.rest)) return false;
  const mayBeHost = /^\w+\.info /.test(message.rest) && !/^\w{3} \w{3} /.test(message.stamp?.text ?? '');
  return (!mayBeHost || /^(?:daemon|kern|authpriv|local\d)\./.test(message.rest)) && takePriority(message);
}

/** After a time that applications write too, the first word may be the first of a sentence. */
function isHost({ hasPriority, stamp }: Message, word: string, next: string): boolean {
  if (hasPriority || (stamp?.writer === 'syslog' && !/^\d{4}-/.test(stamp.text))) return true;
  if (PROCESS_NEXT.test(next) || PRIORITY.test(next)) return true;
  const isSentence = /^\p{Lu}\p{Ll}+$/u.test(word);
  if (stamp?.writer === 'syslog') return !isSentence || TAG_NEXT.test(next);
  if (stamp?.writer === 'application' || isSentence || /^\d+$/.test(word)) return false;
  return TAG_NEXT.test(next) || LIKE_A_HOST.test(word) || /^(?:Message forwarded|From \S+:)/.test(next);
}

function takeHost(message: Message): void {
  if (message.rest.startsWith('last message repeated') || takePriorityForHost(message)) return;
  const match = HOST.exec(message.rest);
  if (!match) {
    const chain = message.stamp?.writer === 'application' ? undefined : message.take(CHAIN)?.[1];
    if (chain !== undefined) message.setHost(chain);
    return;
  }
  const [host = '', next] = [match[1], message.rest.slice(match[0].length)];
  if (!isHost(message, host, next)) return;
  message.rest = next;
  if (host !== '-' && host !== '(none)') message.draft.node = host;
}

/** RFC 3164. Every part is optional, so it accepts any message. One with no priority or time is left unchanged. */
export const rfc3164: Header = {
  recognises: () => true,
  read(message) {
    const hasTime = message.takeTime();
    if (!hasTime && !message.hasPriority) return;
    // Without a time, the first word is more likely the message's than a host.
    if (!message.takeForwarded() && hasTime) takeHost(message);
    // A relay that stores the raw message leaves its priority here.
    const isRaw = !message.hasPriority && message.draft.node !== undefined && message.takePriority();
    if (isRaw && cisco.recognises(message)) return;
    takePriority(message);
    message.takeForwarded();
    message.takeTag();
  },
};
