import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import type { IncidentState } from '../../fleet/types.js';
import { inOrderOf, matchOf, nameOf, type IncidentWithAdvice } from './incidents.js';
import { useSession } from '../session.js';
import { OVERVIEW } from '../view.js';
import { counted } from '../words.js';
import { Icon, Link } from '../parts/controls.js';
import { List, When } from '../parts/listing.js';

const SILENCE_HOURS = 4;

const RESOLUTIONS = {
  person: 'Resolved',
  recovery: 'Recovered',
  idle: 'Resolved for lack of repeats',
  restart: 'Ended by a restart',
  rule: 'Routine by a rule',
};

function HandledBy({ incident }: { incident: IncidentWithAdvice }): VNode | null {
  const { state, acknowledgedBy, acknowledgedAt, resolution = 'person', resolvedBy, resolvedAt } = incident;
  if (state === 'open') return null;
  const [what, by, at] =
    state === 'resolved'
      ? [RESOLUTIONS[resolution], resolvedBy, resolvedAt]
      : ['Acknowledged', acknowledgedBy, acknowledgedAt];
  return (
    <span class="handled-by clipped">
      {what}
      {by && ` by ${by}`} {at && <When time={at} />}
    </span>
  );
}

function Actions({ incident }: { incident: IncidentWithAdvice }): VNode {
  const { client, act } = useSession();
  const { id, state, silenced } = incident;
  const name = nameOf(incident);
  const isAcknowledged = state === 'acknowledged';
  const become = (wanted: IncidentState): Promise<unknown> => client.updateIncident(id, { state: wanted });

  function toggle(): void {
    act(async () => {
      await become(isAcknowledged ? 'open' : 'acknowledged');
      return { text: isAcknowledged ? `${name} is open again.` : `Acknowledged ${name}.` };
    });
  }
  function resolve(): void {
    const undo = (): Promise<unknown> => become('open').then(() => become(state));
    act(async () => {
      await become('resolved');
      return { text: `Resolved ${name}.`, undo };
    });
  }
  function silence(): void {
    if (silenced) return;
    act(async () => {
      const made = await client.addSilence({
        match: matchOf(incident),
        for: `${SILENCE_HOURS}h`,
      });
      return {
        text: `Silenced ${name} for ${SILENCE_HOURS} hours.`,
        undo: () => client.removeSilence(made.id),
      };
    });
  }

  return (
    <div class="buttons" role="group" aria-label={name}>
      <button
        class={isAcknowledged ? 'settled' : ''}
        title={isAcknowledged ? 'Take it back' : 'Say that you are on it'}
        onClick={toggle}
      >
        <Icon name="check" /> {isAcknowledged ? 'Acknowledged' : 'Acknowledge'}
      </button>
      <button title="Close it. A repeat opens a new incident" onClick={resolve}>
        Resolve
      </button>
      <button
        aria-disabled={silenced}
        title={`Send no alert for it for ${SILENCE_HOURS} hours`}
        onClick={silence}
      >
        Silence
      </button>
    </div>
  );
}

function IncidentRow({ incident }: { incident: IncidentWithAdvice }): VNode {
  const { may } = useSession();
  const {
    id,
    state,
    severity,
    node,
    resource,
    label,
    identifier,
    summary,
    advice,
    note,
    count,
    last,
    silenced,
  } = incident;
  return (
    <li class="incident" data-severity={severity} data-state={state}>
      <span class="badge">{severity}</span>
      <div class="about">
        <p class="line">
          <Link class="subject" to={{ ...OVERVIEW, picks: { incident: [id] } }}>
            <strong class="clipped">{node ?? 'No host named'}</strong>
            {resource && <code class="clipped">{resource}</code>}
            {(label ?? identifier) && <code class="muted clipped">{label ?? identifier}</code>}
          </Link>
          <span class="muted tally clipped">
            {counted(count)} · <When time={last} />
          </span>
          {silenced && <span class="tag">silenced</span>}
          <HandledBy incident={incident} />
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
      {state !== 'resolved' && may('acknowledge') && <Actions incident={incident} />}
    </li>
  );
}

export function IncidentList({ incidents }: { incidents: IncidentWithAdvice[] }): VNode {
  const box = useRef<HTMLDivElement>(null);
  const shown = useRef(incidents);
  // A repeat moves its incident up, which must not happen under a pointer that is about to resolve another.
  shown.current = box.current?.matches(':hover') ? inOrderOf(shown.current, incidents) : incidents;
  return (
    <div ref={box}>
      <List label="Incidents">
        {shown.current.map((incident) => (
          <IncidentRow key={incident.id} incident={incident} />
        ))}
      </List>
    </div>
  );
}

export function CatchingUp({ behind }: { behind: number }): VNode {
  return <>Still catching up: {counted(behind)} to look at, so there may be more.</>;
}
