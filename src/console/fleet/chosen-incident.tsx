import type { VNode } from 'preact';
import { Link } from '../parts/controls.js';
import { LoadError, When } from '../parts/page.js';
import { useSession } from '../session.js';
import { startOf } from '../view.js';
import { counted } from '../words.js';
import { useFleet } from './changes.js';
import { HistoryAndNote } from './history.js';
import { IncidentList } from './incident-list.js';
import { withAdvice } from './incidents.js';

/** The incident whose entries the page shows. */
export function ChosenIncident({ id }: { id: string }): VNode {
  const { may } = useSession();
  const loaded = useFleet(
    async (client, { signal }) => withAdvice(client, [await client.incident(id, { signal })], signal),
    [id],
  );
  const [incident] = loaded.value ?? [];
  const { situation, rules = [] } = incident ?? {};
  return (
    <section class="overview chosen" aria-label="Incident">
      <header>
        <h2>Incident</h2>
        {incident && (
          <>
            <span class="muted">
              Began <When time={incident.first} />
            </span>
            <Link to={{ entry: String(incident.lastSequence) }}>Latest entry</Link>
          </>
        )}
        {situation && (
          <Link to={{ ...startOf('situations'), picks: { situation: [situation] } }}>Its situation</Link>
        )}
        {rules.length > 0 && may('manage') && (
          <Link to={{ ...startOf('rules'), picks: { rule: rules } }}>
            Shaped by {counted(rules.length, 'rule', 'rules')}
          </Link>
        )}
        <Link to={startOf('incidents')}>All incidents</Link>
      </header>
      <div class="board">
        {incident ? (
          <>
            <IncidentList incidents={[incident]} hasKeys={false} />
            <HistoryAndNote subject={incident} />
          </>
        ) : (
          <LoadError of={loaded} />
        )}
      </div>
    </section>
  );
}
