import type { VNode } from 'preact';
import type { Client, IncidentQuery } from '../../client/index.js';
import { LIMITS } from '../../entry/limits.js';
import type { IncidentPage, IncidentState } from '../../fleet/types.js';
import { Choice, Field, FormDialog, useForm } from '../forms/form.js';
import { Action, Actions } from '../parts/actions.js';
import { LoadError } from '../parts/page.js';
import { NoiseDialog } from '../rules/noise-dialog.js';
import { useSession, type Notice } from '../session.js';
import { counted, number } from '../words.js';
import { useFleet } from './changes.js';
import { DONE, silence, SILENCE_HOURS, undoable } from './handling.js';

const VERBS: Record<IncidentState, string> = {
  acknowledged: 'Acknowledge',
  resolved: 'Resolve',
  open: 'Reopen',
};

/** The states that each change applies to. The rest are left alone, so that it undoes nothing that a colleague did. */
const APPLIES_TO: Record<IncidentState, IncidentState[]> = {
  acknowledged: ['open'],
  resolved: ['open', 'acknowledged'],
  open: ['resolved'],
};

const incidents = (count: number): string => counted(count, 'incident', 'incidents');

async function changeSelected(client: Client, ids: string[], state: IncidentState): Promise<Notice> {
  const result = await client.updateIncidents({ id: ids, state: APPLIES_TO[state] }, { state });
  const left = ids.length - result.changed;
  const reason = state === 'open' ? 'cannot be opened again' : 'had been handled already';
  const rest = left > 0 ? ` ${number(left)} ${reason}.` : '';
  return undoable(client, `${DONE[state]} ${incidents(result.changed)}.${rest}`, result);
}

/** For more incidents than one page shows. It counts them first. */
function AllDialog({ query, states }: { query: IncidentQuery; states: IncidentState[] }): VNode {
  const { client } = useSession();
  const form = useForm(`all incidents ${JSON.stringify(query)}`);
  const state = states.find((known) => known === form.values.state) ?? states[0] ?? 'acknowledged';
  const wanted = { ...query, state: query.state ?? APPLIES_TO[state], all: true };
  const dryRun = useFleet(
    async (_, { signal }) => ({
      state,
      ...(await client.updateIncidents({ ...wanted, dryRun: true, signal }, { state })),
    }),
    [state],
  );
  const matched = dryRun.value?.state === state ? dryRun.value.matched : undefined;
  async function submit(): Promise<Notice> {
    const result = await client.updateIncidents(wanted, { state, note: form.answers.note });
    return undoable(client, `${DONE[state]} ${incidents(result.changed)}.`, result);
  }
  return (
    <FormDialog
      form={form}
      title="All the incidents that match"
      verb={matched === undefined ? 'Counting…' : `${VERBS[state]} ${incidents(matched)}`}
      isReady={!!matched}
      onSubmit={submit}
    >
      <Choice
        name="state"
        label="Action"
        value={state}
        options={Object.fromEntries(states.map((known) => [known, VERBS[known]]))}
      />
      <Field
        name="note"
        label="Note (optional)"
        maxLength={LIMITS.noteLength}
        hint="Earlier notes stay in each one's history."
      />
      {dryRun.error !== undefined && <LoadError of={dryRun} />}
    </FormDialog>
  );
}

interface Props {
  query: IncidentQuery;
  page: IncidentPage;
  selected: string[];
  onSelect: (ids: string[]) => void;
}

/** Always there, so that ticking a row does not move the list. */
export function BulkBar({ query, page, selected, onSelect }: Props): VNode {
  const { client, may, showDialog } = useSession();
  const isResolved = query.state === 'resolved';
  const states: IncidentState[] = isResolved ? ['open'] : ['acknowledged', 'resolved'];
  const isAll = selected.length === page.incidents.length;
  const isOff = selected.length === 0;
  async function thenClear(change: Promise<Notice>): Promise<Notice> {
    const notice = await change;
    onSelect([]);
    return notice;
  }
  return (
    <div class="bulk">
      <label>
        <input
          type="checkbox"
          aria-label="Select all on this page"
          checked={isAll}
          onChange={() => onSelect(isAll ? [] : page.incidents.map(({ id }) => id))}
        />
        <span aria-live="polite">
          {isOff ? incidents(page.total) : `${number(selected.length)} selected`}
        </span>
      </label>
      {page.total > 1 && (
        <button class="link" onClick={() => showDialog(<AllDialog query={query} states={states} />)}>
          Handle all {number(page.total)}…
        </button>
      )}
      <Actions of={page} label="The selected incidents">
        {states.map((state) => (
          <Action key={state} isOff={isOff} does={() => thenClear(changeSelected(client, selected, state))}>
            {VERBS[state]} selected
          </Action>
        ))}
        {!isResolved && (
          <Action
            isOff={isOff}
            title={`Send no alert for them for ${SILENCE_HOURS} hours`}
            does={() => thenClear(silence(client, { id: selected }, incidents(selected.length)))}
          >
            Silence selected
          </Action>
        )}
        {!isResolved && may('manage') && (
          <Action isOff={isOff} does={<NoiseDialog query={{ id: selected }} />}>
            These are noise…
          </Action>
        )}
      </Actions>
    </div>
  );
}
