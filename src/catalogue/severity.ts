import { defaultSeverity, type Draft } from '../entry/entry.js';
import type { PackedRow } from '../entry/packed.js';
import { severityBefore, type Severity } from '../entry/severity.js';
import { knownError, type KnownError } from './catalogue.js';

function worseOf(severity: Severity, known: KnownError | undefined): Severity {
  const listed = known?.set.severity;
  return listed && severityBefore(listed, severity) ? listed : severity;
}

/** The severity that an entry gets if it states none: its type's, or the catalogue's if that is worse. */
export function impliedSeverity(entry: Pick<Draft, 'label' | 'identifier' | 'type' | 'class'>): Severity {
  return worseOf(defaultSeverity(entry), knownError(entry));
}

/** These two come first in a template, so reading them does not take a parse of its causes. */
const LABEL_AND_IDENTIFIER = /^(?:,"label":"((?:[^"\\]|\\.)*)")?(?:,"identifier":"(\w+)")?/;

/** Gives a row that stated no severity the catalogue's, if that is worse than its type's. */
export function withImpliedSeverity(row: PackedRow): PackedRow {
  if (!row.mayRaiseSeverity) return row;
  const [, label, identifier] = LABEL_AND_IDENTIFIER.exec(row.template) ?? [];
  const severity = worseOf(row.severity, knownError({ label, identifier }));
  if (severity === row.severity) return row;
  const template = row.template.replace(`,"severity":"${row.severity}"`, `,"severity":"${severity}"`);
  return { ...row, severity, template };
}
