import { excerpt, unreadable } from '../../../entry/status.js';
import type { Dialect } from '../dialect.js';
import { readLogsData } from '../otel/logs.js';

const MARKS = ['resourceLogs', 'resource_logs'];

/** A batch of OTLP/JSON, as the OpenTelemetry Collector's file exporter writes one on each line. */
export const otel: Dialect = {
  marks: MARKS,
  recognises: (object) => !object.usesOwnFields && !object.hasAny(['message', 'msg']),
  read({ members, line }, context) {
    const [stray] = members.find(([key], index) => index > 0 || !MARKS.includes(key)) ?? [];
    if (stray !== undefined)
      throw unreadable(`A batch of logs has one key, so ${excerpt(stray)} would be lost. Remove it.`, line);
    const drafts = [...readLogsData(new Map(members), context, line)];
    if (drafts.length > 0) return drafts;
    throw unreadable(
      'The batch has no resourceLogs[].scopeLogs[].logRecords[]. Send one that holds logs.',
      line,
    );
  },
};
