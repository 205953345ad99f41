import { parseSeverity } from '../../../entry/severity.js';
import { representable } from '../../time/instant.js';
import type { Dialect } from '../dialect.js';
import { buildDraft } from '../draft.js';
import { itemsOf, type Member } from '../exact.js';
import { decodeMessage } from '../../text/decode.js';

function isByte(item: unknown): item is number {
  return typeof item === 'number' && item === (item & 0xff);
}

/** A value with a control character in it is written as a list of bytes. */
function fromBytes(value: unknown): unknown {
  const items = itemsOf(value);
  return items?.length && items.every(isByte) ? decodeMessage(Buffer.from(items)) : value;
}

/** A field that was set several times is a list of its values. One over 4 KiB is null, unless `--all` was given. */
function* spelledOut([key, value]: Member): Generator<Member> {
  const whole = fromBytes(value);
  const values = itemsOf(whole)?.map(fromBytes) ?? [whole];
  if (key === 'MESSAGE' && values.every((item) => typeof item === 'string')) yield [key, values.join('\n')];
  else for (const item of values) yield [key, item];
}

function fromMicroseconds(text: string): number | undefined {
  return /^\d{4,18}$/.test(text) ? representable(Number(text.slice(0, -3))) : undefined;
}

/** `journalctl -o json` and `json-pretty`. */
export const journal: Dialect = {
  marks: ['__CURSOR', '__REALTIME_TIMESTAMP', '_BOOT_ID', '_HOSTNAME', 'SYSLOG_IDENTIFIER', 'PRIORITY'],
  recognises: (object) =>
    object.hasAny(['MESSAGE', '__CURSOR', '__REALTIME_TIMESTAMP']) && !object.usesOwnFields,
  read(object, context) {
    const members = object.members.flatMap((member) => [...spelledOut(member)]);
    const isLeftOut = object.get('MESSAGE') === null;
    if (isLeftOut) context.warn('journalctl left out a long MESSAGE. Run it with --all to get every one.');
    // syslog-ng and scripts write MESSAGE and PRIORITY too, but no field that only journald sets.
    const isJournald = object.hasAny(['__CURSOR', '__REALTIME_TIMESTAMP', '_BOOT_ID', '_HOSTNAME']);
    return [
      buildDraft(members, isJournald ? 'schema' : 'logger', context, object.line, (empty) => {
        if (!isLeftOut) empty.fill('description', ['MESSAGE']);
        // journalctl also prefers the source's timestamp.
        empty.fill('timestamp', ['_SOURCE_REALTIME_TIMESTAMP', '__REALTIME_TIMESTAMP'], fromMicroseconds);
        empty.fill('timestamp', ['__REALTIME_TIMESTAMP', 'ISODATE']);
        empty.fill('severity', ['PRIORITY'], parseSeverity);
        empty.fill('facility', ['SYSLOG_FACILITY']);
        empty.fill('node', ['_HOSTNAME']);
        empty.fill('resource', ['SYSLOG_IDENTIFIER', '_COMM']);
        empty.fill('pid', ['_PID', 'SYSLOG_PID']);
        empty.fill('uid', ['_UID']);
        empty.fill('gid', ['_GID']);
      }),
    ];
  },
};
