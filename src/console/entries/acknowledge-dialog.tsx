import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { LIMITS } from '../../entry/limits.js';
import type { Query } from '../filter.js';
import { useSession, useStats } from '../session.js';
import { counted } from '../words.js';
import { Dialog, Failure } from '../parts/controls.js';

interface Props {
  filter: Query;
  /** What arrived after it has not been seen, and is left alone. */
  lastSequence: number;
  onClose: () => void;
}

export function AcknowledgeDialog({ filter, lastSequence, onClose }: Props): VNode {
  const { client, attempt, notify, changed } = useSession();
  const [note, setNote] = useState('');
  const match = [filter.match ?? [], `not acknowledged and sequence <= ${lastSequence}`].flat().map(String);
  const open = { ...filter, match };
  const { value: stats, error } = useStats({ ...open, by: 'node', limit: 1 });

  function submit(event: Event): void {
    event.preventDefault();
    onClose();
    attempt(async () => {
      const { updated } = await client.annotate(open, { acknowledged: true, ...(note && { note }) });
      notify({ text: `Acknowledged ${counted(updated)}.` });
      changed();
    });
  }

  return (
    <Dialog title="Acknowledge" onClose={onClose}>
      <form class="fields" onSubmit={submit}>
        {error !== undefined && <Failure error={error} />}
        <p>
          {stats
            ? `${counted(stats.total)} of ${counted(stats.groupCount, 'host', 'hosts')} will be marked as dealt with. Nothing is removed from the log.`
            : 'Counting…'}
        </p>
        <label>
          Note (optional)
          <input
            autofocus
            maxLength={LIMITS.noteLength}
            value={note}
            onInput={({ currentTarget }) => setNote(currentTarget.value)}
          />
        </label>
        <button class="primary" disabled={!stats?.total}>
          Acknowledge {stats && counted(stats.total)}
        </button>
      </form>
    </Dialog>
  );
}
