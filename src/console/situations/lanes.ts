import { severityBefore, type Severity } from '../../entry/severity.js';
import type { TimelineRow } from '../../fleet/types.js';
import { number } from '../words.js';

/** One line of a timeline: a host, or all those that there is no room for. */
export interface Lane {
  name: string;
  /** Set for a single host. */
  node?: string;
  severity: Severity;
  incidents: number;
  unresolved: number;
  start: number;
  /** When it ended or, while something is unresolved, when it last logged. */
  end: number;
}

function laneOf({ node, severity, incidents, unresolved, first, last, resolvedAt }: TimelineRow): Lane {
  const start = Date.parse(first);
  const end = Math.max(start, Date.parse(resolvedAt ?? last));
  return { name: node || 'no host', node, severity, incidents, unresolved, start, end };
}

function merge(a: Lane, b: Lane): Lane {
  return {
    name: a.name,
    severity: severityBefore(a.severity, b.severity) ? a.severity : b.severity,
    incidents: a.incidents + b.incidents,
    unresolved: a.unresolved + b.unresolved,
    start: Math.min(a.start, b.start),
    end: Math.max(a.end, b.end),
  };
}

/** At most `most` lanes. `hosts` counts all of the situation's, of which `rows` may be only the first. */
export function lanesOf(rows: TimelineRow[], hosts: number, most: number): Lane[] {
  const lanes = rows.map(laneOf);
  if (lanes.length <= most) return lanes;
  const rest = lanes.splice(most - 1).reduce(merge);
  return [...lanes, { ...rest, name: `${number(Math.max(hosts, rows.length) - lanes.length)} more` }];
}
