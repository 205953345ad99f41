import { asAttribute, type Dialect } from '../dialect.js';
import { buildDraft } from '../draft.js';
import type { Member } from '../exact.js';

/** Older versions print the resource's attributes as one text. */
function withResourceAsAttribute(member: Member): Member {
  return member[0] === 'resource' ? asAttribute(member) : member;
}

/** One OpenTelemetry record with plain values, as the Python SDK's console exporter prints it. */
export const otelRecord: Dialect = {
  marks: ['severity_text'],
  recognises: (object) =>
    object.hasAny(['body']) && !object.usesOwnFields && !object.hasAny(['message', 'msg']),
  read: ({ members, line }, context) => [
    buildDraft(members.map(withResourceAsAttribute), 'schema', context, line, (empty) => {
      empty.fill('description', ['body']);
      empty.fill('timestamp', ['timestamp', 'observed_timestamp']);
      empty.fill('severity', ['severity_text']);
      empty.fill('detail', ['exception.stacktrace']);
      empty.fill('node', ['resource.attributes.host.name']);
      empty.fill('resource', ['resource.attributes.service.name']);
    }),
  ],
};
