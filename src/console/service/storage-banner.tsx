import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { StorageHealth } from '../../log/store.js';
import { When } from '../parts/page.js';
import { number } from '../words.js';

/** Tells of a full disk, and of damage that the service could not put right. */
export function StorageBanner({ storage }: { storage: StorageHealth | undefined }): VNode | null {
  const [showsAll, setShowsAll] = useState(false);
  const damage = storage?.damage.filter(({ corrected }) => !corrected).toReversed() ?? [];
  if (!storage?.diskFull && damage.length === 0) return null;
  return (
    <div class="storage failure" role="alert">
      {storage?.diskFull && (
        <p>
          <strong>The service's disk is full.</strong> New entries are refused until there is room, so new
          trouble may not show here.
        </p>
      )}
      {damage.slice(0, showsAll ? undefined : 1).map(({ message, at }) => (
        <p key={message}>
          <strong>
            Damage was found in the store <When time={at} />.
          </strong>{' '}
          {message}
        </p>
      ))}
      {damage.length > 1 && (
        <button class="link" onClick={() => setShowsAll(!showsAll)}>
          {showsAll ? 'Only the latest' : `${number(damage.length - 1)} more`}
        </button>
      )}
    </div>
  );
}
