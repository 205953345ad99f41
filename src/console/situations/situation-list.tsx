import type { VNode } from 'preact';
import type { Situation } from '../../fleet/types.js';
import { HandledBy, SubjectActions } from '../fleet/subject-actions.js';
import { Link } from '../parts/controls.js';
import { List } from '../parts/list.js';
import { When } from '../parts/page.js';
import { startOf } from '../view.js';
import { counted, number } from '../words.js';
import { Timeline } from './timeline.js';

const TIMELINE_LANES = 3;

/** What is left of it, when it began, and who is on it. */
export function Progress({ situation }: { situation: Situation }): VNode {
  const { incidents, unresolved, hosts, first, silenced } = situation;
  const all = counted(incidents, 'incident', 'incidents');
  return (
    <p class="line progress">
      <span class="muted">
        {unresolved > 0 && unresolved < incidents ? (
          <strong class="left">
            {number(unresolved)} of {all} left
          </strong>
        ) : (
          all
        )}
        {hosts > 1 && ` · ${number(hosts)} hosts`} · began <When time={first} />
      </span>
      {silenced && <span class="tag">silenced</span>}
      <HandledBy subject={situation} />
    </p>
  );
}

function SituationRow({ situation, isCompact }: { situation: Situation; isCompact: boolean }): VNode {
  const { id, severity, title, because, incidents, note } = situation;
  return (
    <>
      <span class="badge">{severity}</span>
      <div class="about">
        <Link class="subject" to={{ ...startOf('situations'), picks: { situation: [id] } }}>
          <strong title={title}>{title}</strong>
        </Link>
        {!isCompact && incidents > 1 && <p class="because">{because}</p>}
        <Progress situation={situation} />
        {!isCompact && note && (
          <p class="advice clipped" title={note}>
            Note: {note}
          </p>
        )}
      </div>
      {!isCompact && <Timeline situation={situation} lanes={TIMELINE_LANES} />}
      <SubjectActions subject={situation} />
    </>
  );
}

/** The compact form stands above the entries, and leaves the keys to their table. */
export function SituationList({
  situations,
  isCompact = false,
}: {
  situations: Situation[];
  isCompact?: boolean;
}): VNode {
  return (
    <List
      label="Situations"
      items={situations}
      keyOf={({ id }) => id}
      nameOf={({ severity, title }) => `${severity} ${title}`}
      attributesOf={({ severity, state, version }) => ({
        class: isCompact ? 'situation compact' : 'situation',
        'data-severity': severity,
        'data-state': state,
        'data-version': version,
      })}
      hasKeys={!isCompact}
    >
      {(situation) => <SituationRow situation={situation} isCompact={isCompact} />}
    </List>
  );
}
