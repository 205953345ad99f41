// The fields that say which hosts a silence, a rule, an alert or a token covers.
import type { VNode } from 'preact';
import type { Host } from '../../fleet/types.js';
import { isServiceLog, SYSTEM_LOG } from '../../log/store.js';
import type { Query } from '../filter.js';
import { straightenQuotes } from '../search.js';
import { usePolled } from '../service/load.js';
import { useSession } from '../session.js';
import { counted, listed } from '../words.js';
import { Choice, Field, type Form } from './form.js';
import { readNames, readTags } from './read.js';

export interface Scope {
  hosts: Host[];
  /** The hosts have been loaded, or cannot be. */
  isReady: boolean;
  /** The form's hosts, tags, frame and expression as filters. It throws if they cannot be read. */
  filter: () => Query;
}

export function useScope({ answers }: Form): Scope {
  const { view, zone } = useSession();
  const log = isServiceLog(view.log) ? SYSTEM_LOG : view.log;
  const loaded = usePolled((client, options) => client.hosts({ ...options, log }));
  const hosts = loaded.value ?? [];
  const isReady = loaded.value !== undefined || loaded.error !== undefined;
  function filter(): Query {
    const { patterns } = readNames(
      answers.node,
      hosts.map(({ node }) => node),
    );
    const tags: Record<string, string[]> = {};
    for (const [key, value] of readTags('tags', answers.tags)) (tags[`tag.${key}`] ??= []).push(value);
    return {
      ...(patterns.length > 0 && { 'node~': patterns }),
      ...tags,
      ...(answers.machineId && { machineId: answers.machineId }),
      ...(answers.match && { match: straightenQuotes(answers.match), tz: zone.parameter }),
    };
  }
  return { hosts, isReady, filter };
}

/** What `read` gives, or undefined while the form holds something that cannot be read. */
export function ifReadable<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Says which of the known hosts the form covers as it stands. */
export function CoveredHosts({
  form: { answers },
  scope: { hosts, isReady },
}: {
  form: Form;
  scope: Scope;
}): VNode | null {
  const tags = ifReadable(() => readTags('tags', answers.tags));
  if (!isReady || !tags) return null;
  const { patterns, matched, unmatched } = readNames(
    answers.node,
    hosts.map(({ node }) => node),
  );
  const named = new Set(matched);
  const covered = hosts.filter(
    (host) =>
      (patterns.length === 0 || named.has(host.node)) &&
      (!answers.machineId || host.machineId === answers.machineId) &&
      tags.every(([key]) => tags.some(([other, value]) => other === key && host.tags?.[key] === value)),
  );
  const isLimited = patterns.length > 0 || tags.length > 0 || answers.machineId !== undefined;
  const names = covered.map(({ node }) => node);
  return (
    <p
      class={isLimited && (covered.length === 0 || unmatched.length > 0) ? 'covered caution' : 'covered'}
      aria-live="polite"
    >
      {!isLimited
        ? 'It covers every host.'
        : covered.length === 0
          ? 'It covers no known host.'
          : `It covers ${counted(covered.length, 'host', 'hosts')}: ${listed(names, 12)}.`}
      {unmatched.length > 0 && ` No host is called ${listed(unmatched)}.`}
    </p>
  );
}

export function HostsField({ autofocus }: { autofocus?: boolean }): VNode {
  return (
    <Field
      name="node"
      label="Hosts"
      placeholder="all"
      autofocus={autofocus}
      hint="Names or globs, such as db01, app*."
    />
  );
}

export function MatchField({ hint }: { hint: string }): VNode {
  return (
    <Field name="match" label="Match expression" placeholder="class = H and severity >= err" hint={hint} />
  );
}

/** Each frame's Machine Id, with the number of its hosts. */
export function frameOptions(hosts: Host[]): Record<string, string> {
  const counts = new Map<string, number>();
  for (const { machineId } of hosts) if (machineId) counts.set(machineId, (counts.get(machineId) ?? 0) + 1);
  const frames = [...counts]
    .sort()
    .map(([id, count]) => [id, `${id} (${counted(count, 'host', 'hosts')})`] as const);
  return { '': 'All frames', ...Object.fromEntries(frames) };
}

export function tagsOf({ tags = {} }: Host): string[] {
  return Object.entries(tags).map(([key, value]) => `${key}=${value}`);
}

export function ScopeFields({
  form,
  scope,
  autofocus,
}: {
  form: Form;
  scope: Scope;
  autofocus?: boolean;
}): VNode {
  return (
    <>
      <HostsField autofocus={autofocus} />
      <div class="pair">
        <Field
          name="tags"
          label="Tags"
          placeholder="env=prod"
          suggestions={[...new Set(scope.hosts.flatMap(tagsOf))].sort()}
          preview={(text) => readTags('tags', text).length === 0}
        />
        <Choice name="machineId" label="Frame" options={frameOptions(scope.hosts)} />
      </div>
      <CoveredHosts form={form} scope={scope} />
    </>
  );
}
