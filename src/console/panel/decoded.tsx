import type { VNode } from 'preact';
import { knownError } from '../../catalogue/catalogue.js';
import { DECODED_KEYS, type Decoded } from '../../entry/decoded.js';
import type { Entry } from '../../entry/entry.js';
import { evidenceOf, type Evidence } from '../../explain/explain.js';
import { PickLink } from '../parts/controls.js';

const SUSPECTS: Record<NonNullable<Decoded['suspect']>, string> = {
  device: 'The device itself reported the fault.',
  path: 'Suspect the path to the device: the adapter, a cable or the SAN.',
  reservation: 'Another host has reserved the device.',
};

type Key = Exclude<keyof Decoded, 'summary' | 'suspect'>;

const NAMES: Record<Key, string> = {
  command: 'Command',
  lba: 'Block',
  scsiStatus: 'SCSI status',
  adapterStatus: 'Adapter status',
  senseKey: 'Sense key',
  asc: 'Sense code',
  ascq: 'Qualifier',
  program: 'Program',
  signal: 'Signal',
  errno: 'Error number',
  path: 'Path',
  src: 'Reference code',
  location: 'Location',
  mountPoint: 'Mount point',
  volumeGroup: 'Volume group',
  disk: 'Disk',
  panic: 'Panic string',
  reason: 'Reason',
};

/** The facts that have a place in the detail. A fact and its bytes share a number: their place in this list. */
function numbered(entry: Entry): (Evidence & { number: number })[] {
  const evidence = entry.decoded ? evidenceOf(entry) : [];
  const keys = Object.keys(NAMES).filter((key) => evidence.some((found) => found.key === key));
  return evidence.map((found) => ({ ...found, number: keys.indexOf(found.key) + 1 }));
}

/** What the detail data says, which side failed, and what the catalogue knows of the error. */
export function Meaning({ entry }: { entry: Entry }): VNode | null {
  const { summary, suspect } = entry.decoded ?? {};
  const known = knownError(entry);
  if (!summary && !known) return null;
  return (
    <section class="meaning" aria-label="What it means">
      {summary && <p class="finding">{summary}</p>}
      {suspect && (
        <p>
          {SUSPECTS[suspect]}{' '}
          <PickLink field="decoded.suspect" value={suspect}>
            Others like it
          </PickLink>
        </p>
      )}
      {known && <p class="known">{known.meaning}</p>}
    </section>
  );
}

/** The detail with the bytes of each fact marked, and under it the facts, each of which filters. */
export function DecodedDetail({ entry }: { entry: Entry }): VNode {
  const { detail = '', decoded } = entry;
  const evidence = numbered(entry);
  const pieces = evidence.flatMap(({ key, start, end, number }, index) => [
    detail.slice(evidence[index - 1]?.end ?? 0, start),
    <mark key={start} data-number={number} title={`${NAMES[key as Key]}: ${decoded?.[key] ?? ''}`}>
      {detail.slice(start, end)}
    </mark>,
  ]);
  const facts = (Object.keys(NAMES) as Key[]).flatMap((key) => {
    const value = decoded?.[key];
    if (value === undefined) return [];
    return (
      <div key={key}>
        <dt title={`decoded.${key}: ${DECODED_KEYS[key]}`}>
          <span class="number">{evidence.find((found) => found.key === key)?.number}</span> {NAMES[key]}
        </dt>
        <dd>
          <PickLink field={`decoded.${key}`} value={value} />
        </dd>
      </div>
    );
  });
  return (
    <>
      <pre class="wrapped marked">
        {pieces}
        {detail.slice(evidence.at(-1)?.end ?? 0)}
      </pre>
      <dl class="decoded">{facts}</dl>
    </>
  );
}
