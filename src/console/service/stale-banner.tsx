import type { VNode } from 'preact';
import { explainError } from '../forms/refusals.js';
import { useSession } from '../session.js';
import { dayPattern } from '../time.js';
import { isSignedOut } from './request.js';
import { useOutage } from './staleness.js';

/** The one sign, on every page, that what is shown may no longer be true. */
export function StaleBanner(): VNode | null {
  const { zone, changed } = useSession();
  const outage = useOutage();
  if (!outage) return null;
  const { error, freshAt } = outage;
  return (
    <div class="stale" role="alert">
      <p>
        <strong>
          This may be out of date.
          {freshAt !== undefined &&
            ` Last updated ${zone.format(freshAt, `${dayPattern(freshAt)}, HH:mm:ss`)}.`}
        </strong>{' '}
        {explainError(error)}
      </p>
      {isSignedOut(error) ? (
        <button onClick={() => location.reload()}>Sign in again</button>
      ) : (
        <button onClick={() => changed()}>Retry now</button>
      )}
    </div>
  );
}
