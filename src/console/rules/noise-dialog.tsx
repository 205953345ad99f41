import type { VNode } from 'preact';
import type { IncidentQuery } from '../../client/index.js';
import type { Incident } from '../../fleet/types.js';
import { allIncidents, matchOf, type Place } from '../fleet/incidents.js';
import { Choice, Field, FormDialog, useForm } from '../forms/form.js';
import { LoadError } from '../parts/page.js';
import { useLoad } from '../service/load.js';
import { useSession } from '../session.js';
import { listed, number } from '../words.js';
import { addRule, Effect, useRuleEffect } from './effect.js';

function kindOf({ label, identifier, by = {} }: Incident): string {
  return [label ?? identifier ?? 'Any entry with no label', ...Object.values(by)].join(' ');
}

/** Adds a rule that the errors of some incidents open no incident. It first shows how many it would end. */
export function NoiseDialog({ query }: { query: IncidentQuery }): VNode {
  const { client } = useSession();
  const form = useForm(`noise ${JSON.stringify(query)}`, { node: 'these', resource: 'these' });
  const loaded = useLoad((signal) => allIncidents(client, { ...query, signal }), [client]);
  const incidents = loaded.value ?? [];
  const limitedTo = (['node', 'resource'] as const).filter((place) => form.values[place] === 'these');
  const rule =
    incidents.length > 0 ? { match: matchOf(incidents, limitedTo), set: { incident: false } } : undefined;
  const effect = useRuleEffect(rule);
  const distinct = (describe: (incident: Incident) => string): string[] =>
    [...new Set(incidents.map(describe))].sort();
  function only(place: Place, plural: string): string {
    const names = distinct((incident) => incident[place] ?? 'none');
    return names.length === 1 ? `Only ${names.join()}` : `Only these ${number(names.length)} ${plural}`;
  }
  return (
    <FormDialog
      form={form}
      title="This is noise"
      verb="Add the rule"
      isReady={effect.result !== undefined}
      onSubmit={async () => rule && addRule(client, { ...rule, comment: form.answers.comment })}
    >
      {!loaded.value && <LoadError of={loaded} />}
      {loaded.value?.length === 0 && <p>It has been resolved meanwhile.</p>}
      {rule && (
        <>
          <p>
            <strong>{listed(distinct(kindOf))}</strong> will open no incident and page nobody. The entries are
            still stored.
          </p>
          <div class="pair">
            <Choice name="node" label="Hosts" options={{ these: only('node', 'hosts'), all: 'All hosts' }} />
            <Choice
              name="resource"
              label="Resources"
              options={{ these: only('resource', 'resources'), all: 'All resources' }}
            />
          </div>
          <Effect of={effect} labels={form.labels} />
          <Field name="comment" label="Why (optional)" placeholder="The port has no cable" />
        </>
      )}
    </FormDialog>
  );
}
