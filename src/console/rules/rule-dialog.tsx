import type { VNode } from 'preact';
import type { NewRule } from '../../client/fleet.js';
import { CATALOGUE, knownError } from '../../catalogue/catalogue.js';
import { DECODED_FIELDS } from '../../entry/fields.js';
import { SEVERITIES } from '../../entry/severity.js';
import type { RuleSet } from '../../fleet/types.js';
import { anyOf, type Expression } from '../../match/expression.js';
import { printExpression } from '../../match/print.js';
import type { Values } from '../forms/drafts.js';
import { Choice, Field, FormDialog, useForm } from '../forms/form.js';
import { isUnlimited, readDuration, readList, readNames } from '../forms/read.js';
import { ifReadable, MatchField, ScopeFields, useScope } from '../forms/scope.js';
import { straightenQuotes } from '../search.js';
import { useSession } from '../session.js';
import { addRule, Effect, useRuleEffect } from './effect.js';

const LABELS = CATALOGUE.flatMap(({ label }) => label ?? []).sort();
const FAMILIES = [...new Set(CATALOGUE.flatMap(({ set }) => set.family ?? []))].sort();

/** Summary rows have no label, so the identifiers that the catalogue has for it are matched too. */
function labelMatch(text: string): string {
  const { patterns, matched } = readNames(text, LABELS);
  const identifiers = matched.flatMap((label) => knownError({ label })?.identifiers ?? []);
  const tests: Expression[] = patterns.map((value) => ({
    op: /[*?]/.test(value) ? 'like' : 'eq',
    field: 'label',
    value,
  }));
  if (identifiers.length > 0) tests.push({ op: 'in', field: 'identifier', value: identifiers });
  return patterns.length > 0 ? printExpression(anyOf(tests)) : '';
}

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
    const filter = scope.filter();
    const matches = [filter.match ?? [], label ? labelMatch(label) : []].flat().map(String);
    return { ...filter, match: matches, set };
  }
  const readable = ifReadable(rule);
  const effect = useRuleEffect(readable);
  return (
    <FormDialog
      form={form}
      title="Add a rule"
      verb="Add the rule"
      isReady={scope.isReady}
      effect={readable && <Effect of={effect} labels={form.labels} />}
      onSubmit={() => addRule(client, { ...rule(), comment })}
    >
      <h3>For these entries</h3>
      <Field
        name="label"
        label="Labels"
        placeholder="CORE_DUMP"
        suggestions={LABELS}
        autofocus
        hint="Names or globs. A label that errlogd knows also covers its summary rows."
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
    </FormDialog>
  );
}
