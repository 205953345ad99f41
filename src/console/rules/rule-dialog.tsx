import type { VNode } from 'preact';
import type { NewRule } from '../../client/fleet.js';
import { CATALOGUE } from '../../catalogue/catalogue.js';
import { DECODED_FIELDS } from '../../entry/fields.js';
import { SEVERITIES } from '../../entry/severity.js';
import type { RuleSet } from '../../fleet/types.js';
import type { Values } from '../forms/drafts.js';
import { Choice, Field, FormDialog, useForm } from '../forms/form.js';
import { isUnlimited, readDuration, readList } from '../forms/read.js';
import { ifReadable, MatchField, ScopeFields, useScope } from '../forms/scope.js';
import { straightenQuotes } from '../search.js';
import { useSession } from '../session.js';
import { addRule, Effect, useRuleEffect } from './effect.js';

const LABELS = CATALOGUE.flatMap(({ label }) => label ?? []).sort();
const FAMILIES = [...new Set(CATALOGUE.flatMap(({ set }) => set.family ?? []))].sort();

function readIdle(text: string): string {
  return isUnlimited(text) ? 'never' : readDuration('idle', text);
}

function settingsOf({ incident, severity, by, endsWith, idle, family }: Partial<Values>): RuleSet {
  if (incident === 'no') return { incident: false };
  return {
    ...(incident && { incident: true }),
    ...(severity && { severity: SEVERITIES.find((known) => known === severity) }),
    ...(by && { by: readList(by) }),
    ...(endsWith && { endsWith: straightenQuotes(endsWith) }),
    ...(idle && { idle: readIdle(idle) }),
    ...(family && { family }),
  };
}

/** `match` starts the rule from another's filters. */
export function RuleDialog({ match = '' }: { match?: string }): VNode {
  const { client } = useSession();
  const form = useForm(`rule ${match}`, { match });
  const scope = useScope(form);
  const { label, incident, comment } = form.answers;
  function rule(): NewRule {
    const set = settingsOf(form.answers);
    if (Object.keys(set).length === 0) throw new Error('Choose at least one thing for the rule to set.');
    return { ...scope.filter(), ...(label && { 'label~': readList(label) }), set };
  }
  const readable = ifReadable(rule);
  const effect = useRuleEffect(readable);
  return (
    <FormDialog
      form={form}
      title="Add a rule"
      verb="Add the rule"
      isReady={scope.isReady}
      onSubmit={() => addRule(client, { ...rule(), comment })}
    >
      <h3>For these entries</h3>
      <Field
        name="label"
        label="Labels"
        placeholder="CORE_DUMP"
        suggestions={LABELS}
        autofocus
        hint="Summary rows have no label. For those, test the identifier in the expression."
      />
      <ScopeFields form={form} scope={scope} />
      <MatchField hint="Optional, such as decoded.program = kuxagent." />
      <h3>Set</h3>
      <div class="pair">
        <Choice
          name="incident"
          label="Opens an incident"
          options={{ '': 'As before', no: 'No: it is noise', yes: 'Yes' }}
        />
        {incident !== 'no' && (
          <Choice
            name="severity"
            label="Severity"
            options={{ '': 'As before', ...Object.fromEntries(SEVERITIES.map((name) => [name, name])) }}
          />
        )}
      </div>
      {incident !== 'no' && (
        <div class="pair">
          <Field
            name="by"
            label="One incident for each"
            placeholder="decoded.program"
            suggestions={DECODED_FIELDS}
          />
          <Field name="family" label="Family" placeholder="storage-path" suggestions={FAMILIES} />
          <Field
            name="endsWith"
            label="Ends with"
            placeholder="label = LINK_UP"
            hint="The entry that ends it."
          />
          <Field
            name="idle"
            label="Ends when idle for"
            placeholder="1h"
            hint="A length of time, or never."
            preview={(text) => readIdle(text) === 'never' && 'It never ends by waiting.'}
          />
        </div>
      )}
      <Field name="comment" label="Why (optional)" />
      {readable && <Effect of={effect} labels={form.labels} />}
    </FormDialog>
  );
}
