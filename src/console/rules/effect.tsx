import type { VNode } from 'preact';
import type { Client } from '../../client/index.js';
import type { NewRule } from '../../client/fleet.js';
import type { RuleEffect } from '../../fleet/types.js';
import { useDryRun, type DryRun } from '../forms/dry-run.js';
import { explainError, type Labels } from '../forms/refusals.js';
import type { Notice } from '../session.js';
import { counted, number } from '../words.js';

const incidents = (count: number): string => counted(count, 'unresolved incident', 'unresolved incidents');

export function useRuleEffect(rule: NewRule | undefined): DryRun<RuleEffect> {
  return useDryRun(rule, (client, asked, signal) => client.addRule(asked, { dryRun: true, signal }));
}

/** What a rule would do, before it is added. */
export function Effect({ of: { result, error }, labels }: { of: DryRun<RuleEffect>; labels: Labels }): VNode {
  if (error !== undefined) return <p class="effect caution">{explainError(error, labels)}</p>;
  if (!result) return <p class="effect muted">Counting…</p>;
  const { matches, ends } = result;
  return (
    <p class="effect" aria-live="polite">
      {ends > 0 ? (
        <strong>It would end {incidents(ends)}.</strong>
      ) : (
        `It matches ${incidents(matches)}, and would end none.`
      )}
      {ends > 0 && matches > ends && ` ${number(matches - ends)} more have other entries too, and stay.`}
    </p>
  );
}

export async function addRule(client: Client, rule: NewRule): Promise<Notice> {
  const { id, ends } = await client.addRule(rule);
  const ended = ends > 0 ? `, which ended ${counted(ends, 'incident', 'incidents')}` : '';
  return { text: `Added the rule${ended}.`, undo: () => client.removeRule(id) };
}
