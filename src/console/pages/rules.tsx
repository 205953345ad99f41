import type { VNode } from 'preact';
import type { Rule, RuleSet } from '../../fleet/types.js';
import { Chips } from '../entries/toolbar.js';
import { FormDialog } from '../forms/form.js';
import { Action, Actions } from '../parts/actions.js';
import { Failure } from '../parts/controls.js';
import { FindBox, Page, Rows, StateTabs, When } from '../parts/page.js';
import { RuleDialog } from '../rules/rule-dialog.js';
import { useLoad, usePolled } from '../service/load.js';
import { useSession } from '../session.js';
import { hasWords, number } from '../words.js';

function describe({ incident, severity, by, endsWith, idle, family }: RuleSet): string {
  return [
    incident === false ? 'Opens no incident' : incident && 'Opens an incident',
    severity && `Severity ${severity}`,
    by?.length && `One for each ${by.join(' and ')}`,
    endsWith && `Ends with ${endsWith}`,
    idle && (idle === 'never' ? 'Never ends by waiting' : `Ends after ${idle} without a repeat`),
    family && `Family ${family}`,
  ]
    .filter(Boolean)
    .join(' · ');
}

function RemoveDialog({ rule }: { rule: Rule }): VNode {
  const { client } = useSession();
  return (
    <FormDialog
      title="Remove the rule"
      verb="Remove"
      onSubmit={() => client.removeRule(rule.id).then(() => ({ text: 'Removed the rule.' }))}
    >
      <code>{rule.match || 'Every entry'}</code>
      <p>Unresolved incidents are judged again without it, and those that it ended are open again.</p>
    </FormDialog>
  );
}

function RuleRow({ rule }: { rule: Rule }): VNode {
  const { match, set, comment, builtIn, createdBy, createdAt, problem } = rule;
  const isRoutine = set.incident === false;
  return (
    <>
      <span
        class="badge"
        data-severity={isRoutine ? undefined : set.severity}
        data-tone={isRoutine || !set.severity ? 'plain' : undefined}
      >
        {isRoutine ? 'routine' : (set.severity ?? 'rule')}
      </span>
      <div class="about">
        {match ? <code>{match}</code> : <strong>Every entry</strong>}
        {comment && <p>{comment}</p>}
        <p class="muted">
          {describe(set)}
          {createdAt && (
            <>
              {' '}
              · Added by {createdBy} <When time={createdAt} />
            </>
          )}
        </p>
        {problem && <Failure error={problem} />}
      </div>
      <Actions of={rule} label={match}>
        {builtIn ? (
          <Action does={<RuleDialog match={match} />}>Override…</Action>
        ) : (
          <Action does={<RemoveDialog rule={rule} />}>Remove…</Action>
        )}
      </Actions>
    </>
  );
}

export function RulesPage(): VNode {
  const { client, view, showDialog } = useSession();
  const own = usePolled((_, options) => client.rules({ ...options, builtIn: false }));
  const builtIn = useLoad((signal) => client.rules({ builtIn: true, signal }), [client]);
  const found = (rules: Rule[] = []): Rule[] =>
    rules.filter(({ match, comment = '', set }) => hasWords([match, comment, describe(set)], view.find));
  // The newest wins, so it comes first.
  const [yours, builtIns] = [found(own.value?.toReversed()), found(builtIn.value)];
  const { rule: ids } = view.picks;
  const isBuiltIn = view.state === 'built-in';
  const shown = ids
    ? [...yours, ...builtIns].filter(({ id }) => ids.includes(id))
    : isBuiltIn
      ? builtIns
      : yours;
  const loaded = ids || isBuiltIn ? builtIn : own;
  return (
    <Page
      title="Rules"
      about="How bad an error is, what ends it, and what is noise here. Your newest rule wins, then the built-in ones."
      action={
        <button class="primary" onClick={() => showDialog(<RuleDialog />)}>
          Add a rule…
        </button>
      }
    >
      <div class="toolbar">
        {ids ? (
          <Chips />
        ) : (
          <StateTabs
            names={{ '': `Yours ${number(yours.length)}`, 'built-in': `Built in ${number(builtIns.length)}` }}
          />
        )}
        <FindBox label="Find a label or a word" />
      </div>
      <Rows
        key={JSON.stringify([view.state, view.find, ids])}
        label="Rules"
        of={{ ...loaded, value: loaded.value && shown }}
        empty={
          view.find || ids || isBuiltIn
            ? 'No rule matches.'
            : 'You have no rule yet. “Noise…” on a situation or an incident makes one.'
        }
      >
        {(rule) => <RuleRow rule={rule} />}
      </Rows>
    </Page>
  );
}
