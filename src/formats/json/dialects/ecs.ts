import { parseSeverity, type Severity } from '../../../entry/severity.js';
import type { Dialect } from '../dialect.js';
import { buildDraft } from '../draft.js';
import { readText } from '../fields.js';

/** `log.level` is whatever the source wrote, which may be one letter. */
// prettier-ignore
const INITIALS = new Map<string, Severity>([['f', 'crit'], ['e', 'err'], ['w', 'warning'], ['i', 'info'], ['d', 'debug']]);

/** The Java library can write a stack trace as an array of lines, which is JSON text by now. */
function joinedLines(text: string): string {
  try {
    return text.startsWith('["') ? (readText(JSON.parse(text)) ?? text) : text;
  } catch {
    return text;
  }
}

/** The Elastic Common Schema, with dotted or nested keys, from its logging libraries or from Beats. */
export const ecs: Dialect = {
  marks: [
    'ecs',
    'ecs.version',
    'log.level',
    'log',
    'host',
    'host.name',
    'host.hostname',
    'error.stack_trace',
  ],
  recognises: (object) => object.hasAny(['log.level', '@timestamp']) && typeof object.get('log') !== 'string',
  read: ({ members, line }, context) => [
    buildDraft(members, 'logger', context, line, (empty) => {
      empty.fill('severity', ['log.level', 'log.syslog.severity.name']);
      empty.fill('severity', ['log.level'], (text) => INITIALS.get(text.toLowerCase()));
      empty.fill('severity', ['log.syslog.severity.code'], parseSeverity);
      // For syslog and forwarded events, `host` may be the collector's name, so the source's own fields come first.
      empty.fill('node', ['log.syslog.hostname', 'winlog.computer_name', 'host.name', 'host.hostname']);
      empty.fill('description', ['error.message', 'event.original']);
      empty.fill('detail', ['error.stack_trace'], joinedLines);
      if (!empty.wereFound) return;
      empty.fill('facility', ['log.syslog.facility.code']);
      empty.fill('resource', ['service.name', 'log.syslog.appname', 'event.provider', 'process.name']);
      empty.fill('pid', ['process.pid']);
    }),
  ],
};
