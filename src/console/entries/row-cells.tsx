import type { VNode } from 'preact';
import type { Row } from './row-window.js';
import { Icon, SeverityMark } from '../parts/controls.js';

/** The columns that entries and groups share. */
export const SOURCE_COLUMNS = {
  level: 'Severity',
  host: 'Host',
  resource: 'Resource',
  label: 'Label',
  description: 'Description',
};

type Source = Pick<Row, 'severity' | 'node' | 'resource' | 'label' | 'identifier'>;

export function SourceCells({ of, role }: { of: Source; role: 'cell' | 'gridcell' }): VNode {
  return (
    <>
      <span role={role} class="level">
        <SeverityMark severity={of.severity} />
      </span>
      <span role={role} class="host">
        {of.node}
      </span>
      <span role={role} class="resource">
        {of.resource}
      </span>
      <span role={role} class="label" title={of.identifier}>
        {of.label ?? of.identifier}
      </span>
    </>
  );
}

/** Each column's class, which places it in the grid, and its title. */
export function HeadRow({ columns }: { columns: Record<string, string> }): VNode {
  return (
    <div class="row head" role="row">
      {Object.entries(columns).map(([name, title]) => (
        <span key={name} role="columnheader" class={name}>
          {title}
        </span>
      ))}
    </div>
  );
}

export function Done({ label }: { label: string }): VNode {
  return (
    <span class="done" role="img" aria-label={label} title={label}>
      <Icon name="check" />
    </span>
  );
}
