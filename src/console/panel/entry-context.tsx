import type { VNode } from 'preact';
import type { Entry } from '../../entry/entry.js';
import { PHONE, useMedia } from '../hooks.js';
import { useSession } from '../session.js';
import { aheadOfReceipt, rangeAround } from '../time.js';
import { NO_FILTER } from '../view.js';
import { Link, PickLink } from '../parts/controls.js';

const CONTEXT_MINUTES = 5;

export function Replaced({ by }: { by: number }): VNode {
  return (
    <p class="caution" role="note">
      A fuller version of this event has replaced this entry, which is left out of listings and counts.{' '}
      <Link to={{ entry: String(by) }}>Open entry #{by}</Link>
    </p>
  );
}

export function WrongClock({ entry }: { entry: Entry }): VNode | null {
  const warning = aheadOfReceipt(entry);
  return warning ? (
    <p class="caution" role="note">
      {warning}
    </p>
  ) : null;
}

export function Acknowledgement({ entry }: { entry: Entry }): VNode | null {
  const { zone } = useSession();
  const { acknowledged, acknowledgedBy: by, acknowledgedAt: at } = entry;
  if (!acknowledged || !(by ?? at)) return null;
  return (
    <p class="acknowledgement muted">
      Acknowledged
      {by && (
        <>
          {' by '}
          <PickLink field="acknowledgedBy" value={by} />
        </>
      )}
      {at && ` on ${zone.format(at, "yyyy-MM-dd 'at' HH:mm:ss ZZZZ")}`}
    </p>
  );
}

/** Leads to the minutes around an entry, whatever the filter was. */
export function WhatElse({ entry: { sequence, timestamp, node } }: { entry: Entry }): VNode {
  const coversTable = useMedia(PHONE);
  const then = {
    ...{ ...NO_FILTER, view: '', order: '', live: '' },
    ...rangeAround(Date.parse(timestamp), CONTEXT_MINUTES * 60_000),
    around: String(sequence),
    ...(coversTable && { entry: '' }),
  };
  return (
    <p class="where" title={`${CONTEXT_MINUTES} minutes before and after`}>
      <span class="muted">What else happened then:</span>
      {node && <Link to={{ ...then, picks: { node: [node] } }}>on this host</Link>}
      <Link to={then}>on all hosts</Link>
    </p>
  );
}
