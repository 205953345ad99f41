import type { VNode } from 'preact';
import type { Values } from '../forms/drafts.js';
import { useDryRun } from '../forms/dry-run.js';
import { Field, FormDialog, useForm } from '../forms/form.js';
import { readFutureTime } from '../forms/read.js';
import { ifReadable, MatchField, ScopeFields, useScope } from '../forms/scope.js';
import { useSession, type Notice } from '../session.js';
import { instantText, moment } from '../time.js';
import { counted } from '../words.js';

/** `given` fills in fields, such as `machineId` for a frame. */
export function SilenceDialog({ given }: { given?: Values }): VNode {
  const { client, zone } = useSession();
  const form = useForm(`silence ${JSON.stringify(given ?? {})}`, { for: '2h', ...given });
  const scope = useScope(form);
  const { startsAt = '', for: lasts = '', comment } = form.answers;
  const start = (): number => readFutureTime('startsAt', startsAt, zone.zone);
  const end = (): number => readFutureTime('for', lasts, zone.zone, start());
  // It gives no count for an expression on fields that only entries have.
  const { result: open } = useDryRun(
    scope.isReady ? ifReadable(scope.filter) : undefined,
    (_, filter, signal) => client.incidents({ ...filter, limit: 1, signal }),
  );

  async function add(): Promise<Notice> {
    const [from, to] = [start(), end()];
    // A silence that starts now is timed by the service's clock, in case the browser's is wrong.
    const times = Math.abs(from - Date.now()) < 1000 ? {} : { startsAt: instantText(from) };
    const made = await client.addSilence({
      ...scope.filter(),
      ...times,
      for: `${Math.round((to - from) / 1000)}s`,
      comment,
    });
    return {
      text: `Silenced until ${moment(made.endsAt, zone)}.`,
      undo: () => client.removeSilence(made.id),
    };
  }
  return (
    <FormDialog form={form} title="Add a silence" verb="Silence" isReady={scope.isReady} onSubmit={add}>
      <ScopeFields form={form} scope={scope} autofocus />
      <MatchField hint="Optional. Without one, every error of those hosts is silenced." />
      <div class="pair">
        <Field
          name="startsAt"
          label="Starts"
          placeholder="now"
          hint={`Such as 22:00 or in 1h, in ${zone.parameter}.`}
          preview={() => moment(start(), zone)}
        />
        <Field
          name="for"
          label="Lasts"
          required
          hint="Such as 30m, 2h or until 06:00."
          preview={() => ifReadable(start) !== undefined && `Until ${moment(end(), zone)}`}
        />
      </div>
      <Field name="comment" label="Comment" placeholder="Firmware update" />
      <p class="effect muted">
        {open &&
          `${counted(open.total, 'unresolved incident matches', 'unresolved incidents match')} it now.`}
      </p>
    </FormDialog>
  );
}
