import { representable } from '../../time/instant.js';
import { textOf } from '../attributes.js';
import type { Dialect } from '../dialect.js';
import { buildDraft } from '../draft.js';
import { itemsOf, membersOf } from '../exact.js';
import type { EmptyFields } from '../empty-fields.js';

const MOST_CAUSES = 8;

function frameLine(frame: unknown): string {
  const parts = new Map(membersOf(frame));
  const [type, method, file, line] = ['class', 'method', 'file', 'line'].map((key) =>
    textOf(parts.get(key) ?? '?'),
  );
  return `\tat ${type}.${method}(${file}:${line})`;
}

/**
 * A throwable and its causes as a Java stack trace. The frames have more fields, so they are kept as attributes
 * too.
 */
function stackOf(thrown: unknown, depth = 0): string | undefined {
  const parts = new Map(membersOf(thrown));
  if (!parts.has('name') || depth > MOST_CAUSES) return undefined;
  const title = [parts.get('name'), parts.get('message')].filter(Boolean).map(textOf).join(': ');
  const frames = (itemsOf(parts.get('extendedStackTrace')) ?? []).filter((frame) => membersOf(frame)?.length);
  const cause = stackOf(parts.get('cause'), depth + 1);
  return [title, ...frames.map(frameLine), ...(cause === undefined ? [] : [`Caused by: ${cause}`])].join(
    '\n',
  );
}

function fillFromInstant(empty: EmptyFields): void {
  const nanoseconds = Number(empty.attributes.get('instant.nanoOfSecond') ?? 0);
  empty.fill('timestamp', ['instant.epochSecond'], (seconds) =>
    representable(Math.floor(Number(seconds) * 1000 + Math.floor(nanoseconds / 1e6))),
  );
}

/** Log4j 2's JsonLayout, and its Logstash template. Its other templates write ECS and GELF. */
export const log4j: Dialect = {
  marks: ['timeMillis', 'instant', 'loggerFqcn', 'source_host'],
  recognises: (object) => object.hasAny(['level', 'loggerName']) && !object.usesOwnFields,
  read: (object, context) => [
    buildDraft(object.members, 'logger', context, object.line, (empty) => {
      empty.fill('timestamp', ['timeMillis']);
      fillFromInstant(empty);
      empty.fill('node', ['source_host']);
      // An ObjectMessage's members are attributes too.
      if (membersOf(object.get('message'))) empty.set('description', textOf(object.get('message')));
      empty.fill('description', ['thrown.message']);
      if (!empty.wereFound) return;
      empty.fill('detail', ['thrown.extendedStackTrace', 'exception.stacktrace'], (text) =>
        text.startsWith('[') ? undefined : text,
      );
      empty.set('detail', stackOf(object.get('thrown')));
      empty.fill('resource', ['loggerName', 'logger_name']);
    }),
  ],
};
