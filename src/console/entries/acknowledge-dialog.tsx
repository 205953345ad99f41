import type { VNode } from 'preact';
import { LIMITS } from '../../entry/limits.js';
import type { Query } from '../filter.js';
import { Field, FormDialog, useForm } from '../forms/form.js';
import { Failure } from '../parts/controls.js';
import { useStats } from '../service/load.js';
import { useSession, type Notice } from '../session.js';
import { counted, number } from '../words.js';

interface Props {
  filter: Query;
  /** What arrived after it has not been seen, and is left alone. */
  lastSequence: number;
}

export function AcknowledgeDialog({ filter, lastSequence }: Props): VNode {
  const { client } = useSession();
  const form = useForm(`acknowledge ${JSON.stringify(filter)}`);
  const { note } = form.answers;
  const match = [filter.match ?? [], `not acknowledged and sequence <= ${lastSequence}`].flat().map(String);
  const open = { ...filter, match };
  const { value: stats, error } = useStats({ ...open, by: 'node', limit: 1 });
  const noted = useStats({ ...filter, match: [...match, 'note != ""'] }).value?.total ?? 0;

  async function submit(): Promise<Notice> {
    const { updated } = await client.annotate(open, { acknowledged: true, ...(note && { note }) });
    return { text: `Acknowledged ${counted(updated)}.` };
  }

  return (
    <FormDialog
      form={form}
      title="Acknowledge"
      verb={`Acknowledge ${stats ? counted(stats.total) : ''}`}
      isReady={!!stats?.total}
      onSubmit={submit}
    >
      {error !== undefined && <Failure error={error} />}
      <p>
        {stats
          ? `${counted(stats.total)} of ${counted(stats.groupCount, 'host', 'hosts')} will be marked as dealt with. Nothing is removed from the log.`
          : 'Counting…'}
      </p>
      <Field
        name="note"
        label="Note (optional)"
        autofocus
        maxLength={LIMITS.noteLength}
        hint={
          noted > 0 &&
          `${number(noted)} of them ${noted === 1 ? 'has' : 'have'} a note, which stays in the entry's history.`
        }
      />
    </FormDialog>
  );
}
