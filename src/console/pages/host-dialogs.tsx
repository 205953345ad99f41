import type { VNode } from 'preact';
import type { Host } from '../../fleet/types.js';
import { parseDuration } from '../../formats/time/instant.js';
import { Field, FormDialog, useForm } from '../forms/form.js';
import { readDuration, readNames, readTags } from '../forms/read.js';
import { tagsOf, useScope } from '../forms/scope.js';
import { useSession, type Notice } from '../session.js';
import { listed } from '../words.js';

/** The service's own factor: one late report is no alarm, and two that are missed are. */
const SILENT_AFTER = 2.5;

export function ExpectDialog({ node = '' }: { node?: string }): VNode {
  const { client } = useSession();
  const form = useForm(`expect ${node}`, { node, every: '10m' });
  const { hosts, isReady } = useScope(form);
  const { matched, unmatched } = readNames(
    form.answers.node,
    hosts.map((host) => host.node),
  );
  const names = [...matched, ...unmatched.filter((name) => !/[*?]/.test(name))];
  async function expect(): Promise<Notice> {
    const every = readDuration('every', form.answers.every);
    if (names.length === 0) throw new Error('Name at least one host.');
    for (const name of names) await client.expectHost(name, every);
    return { text: `Expecting ${listed(names)} every ${every}.` };
  }
  function silentAfter(text: string): string {
    const seconds = Math.round(((parseDuration(readDuration('every', text)) ?? 0) * SILENT_AFTER) / 1000);
    return `It is silent after ${readDuration('every', `${seconds}s`)} with no entry or heartbeat.`;
  }
  return (
    <FormDialog form={form} title="Expect a host" verb="Expect it" isReady={isReady} onSubmit={expect}>
      <Field
        name="node"
        label="Hosts"
        required
        autofocus={!node}
        hint="As their entries name them. They need not have been heard from yet."
        preview={() =>
          [
            matched.length > 0 && `Known: ${listed(matched)}.`,
            unmatched.length > 0 && `Never heard from: ${listed(unmatched)}.`,
          ]
            .filter(Boolean)
            .join(' ')
        }
      />
      <Field
        name="every"
        label="Every"
        required
        autofocus={!!node}
        hint="Such as 10m or 1h."
        preview={silentAfter}
      />
    </FormDialog>
  );
}

/** Edits the tags that all of the hosts share. Only what is changed is sent, so a colleague's other tags stay. */
export function TagsDialog({ hosts }: { hosts: Host[] }): VNode {
  const { client } = useSession();
  const names = hosts.map(({ node }) => node);
  const shared = hosts.map(tagsOf).reduce((common, tags) => common.filter((tag) => tags.includes(tag)));
  const form = useForm(`tags of ${listed(names)}`, { tags: shared.join(', ') });
  function changes(): [key: string, value: string | null][] {
    const wanted = new Map(readTags('tags', form.answers.tags));
    const before = new Map(
      shared.map((tag) => [tag.slice(0, tag.indexOf('=')), tag.slice(tag.indexOf('=') + 1)]),
    );
    return [
      ...[...wanted].filter(([key, value]) => before.get(key) !== value),
      ...[...before.keys()].filter((key) => !wanted.has(key)).map((key): [string, null] => [key, null]),
    ];
  }
  async function save(): Promise<Notice> {
    const tags = Object.fromEntries(changes());
    for (const node of names) await client.tagHost(node, tags);
    return { text: `Saved the tags of ${listed(names)}.` };
  }
  return (
    <FormDialog form={form} title={`Tags of ${listed(names, 3)}`} verb="Save" onSubmit={save}>
      <Field
        name="tags"
        label="Tags"
        placeholder="env=prod, team=db"
        autofocus
        hint="Filters, silences, rules and alerts can name them."
        preview={() =>
          changes()
            .map(([key, value]) => (value === null ? `Removes ${key}.` : `Sets ${key} to ${value}.`))
            .join(' ')
        }
      />
    </FormDialog>
  );
}
