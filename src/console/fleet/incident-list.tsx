import type { VNode } from 'preact';
import { Link } from '../parts/controls.js';
import { List } from '../parts/list.js';
import { When } from '../parts/page.js';
import { startOf } from '../view.js';
import { counted } from '../words.js';
import { nameOf, type IncidentWithAdvice } from './incidents.js';
import { HandledBy, SubjectActions } from './subject-actions.js';

export interface Selection {
  has: (id: string) => boolean;
  toggle: (id: string) => void;
}

function IncidentRow({
  incident,
  selection,
}: {
  incident: IncidentWithAdvice;
  selection?: Selection;
}): VNode {
  const { id, severity, node, resource, label, identifier, summary, advice, note, count, last, silenced } =
    incident;
  return (
    <>
      <div class="lead">
        {selection && (
          <input
            type="checkbox"
            aria-label={`Select ${nameOf(incident)}`}
            aria-keyshortcuts="x"
            checked={selection.has(id)}
            onChange={() => selection.toggle(id)}
          />
        )}
        <span class="badge">{severity}</span>
      </div>
      <div class="about">
        <p class="line">
          <Link class="subject" to={{ ...startOf('entries'), picks: { incident: [id] } }}>
            <strong class="clipped">{node ?? 'No host named'}</strong>
            {resource && <code class="clipped">{resource}</code>}
            {(label ?? identifier) && <code class="muted clipped">{label ?? identifier}</code>}
          </Link>
          <span class="muted tally clipped">
            {counted(count)} · <When time={last} />
          </span>
          {silenced && <span class="tag">silenced</span>}
          <HandledBy subject={incident} />
        </p>
        <p class="line">
          <span class="summary clipped" title={summary}>
            {summary}
          </span>
          {(note ?? advice) && (
            <span class="advice clipped" title={note ?? advice}>
              {note ? `Note: ${note}` : `→ ${advice ?? ''}`}
            </span>
          )}
        </p>
      </div>
      <SubjectActions subject={incident} />
    </>
  );
}

interface Props {
  incidents: IncidentWithAdvice[];
  selection?: Selection;
  hasKeys?: boolean;
}

export function IncidentList({ incidents, selection, hasKeys }: Props): VNode {
  return (
    <List
      label="Incidents"
      items={incidents}
      keyOf={({ id }) => id}
      nameOf={(incident) => `${incident.severity} ${nameOf(incident)}`}
      attributesOf={({ severity, state, version }) => ({
        class: 'incident',
        'data-severity': severity,
        'data-state': state,
        'data-version': version,
      })}
      hasKeys={hasKeys}
    >
      {(incident) => <IncidentRow incident={incident} selection={selection} />}
    </List>
  );
}
