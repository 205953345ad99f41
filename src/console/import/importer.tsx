import type { VNode } from 'preact';
import { useEffect, useId, useMemo, useState } from 'preact/hooks';
import type { Preview } from '../../client/types.js';
import { LIMITS } from '../../entry/limits.js';
import { LogError, messageOf } from '../../entry/status.js';
import { pause } from '../../runtime/pause.js';
import { useSession } from '../session.js';
import { counted, number } from '../words.js';
import { CloseButton } from '../parts/controls.js';
import { Dropzone, type Listing } from './dropzone.js';
import { ImportPreview } from './import-preview.js';

/** Each preview sends the files again, so it waits for the typing to stop. */
const TYPING_MS = 400;
const ZONES = ['UTC', ...Intl.supportedValuesOf('timeZone').filter((zone) => zone !== 'UTC')];

interface Reading {
  listing: Listing;
  preview?: Preview;
  error?: unknown;
}

const nameOf = (listing: Listing): string => (typeof listing === 'string' ? 'The pasted text' : listing.name);
const needsToken = (error: unknown): error is LogError =>
  error instanceof LogError && error.code === 'EACCES';

/** Shows what the service makes of some files, lets the host and the zone be mended, and then stores them. */
export function Importer({ onDone }: { onDone?: () => void }): VNode {
  const { client, attempt, notify, changed } = useSession();
  const zones = useId();
  const [listings, setListings] = useState<Listing[]>([]);
  const [given, setGiven] = useState({ node: '', tz: '' });
  const [read, setRead] = useState<{ request?: object; readings: Reading[] }>({ readings: [] });
  const [isStoring, setIsStoring] = useState(false);
  const [failure, setFailure] = useState<string>();
  const options = { node: given.node.trim() || undefined, tz: given.tz.trim() || undefined };
  const request = useMemo(() => ({}), [client, listings, options.node, options.tz]);
  const readings = read.readings.filter(({ listing }) => listings.includes(listing));
  const isStale = read.request !== request;
  const isRefused = readings.some(({ preview }) => !preview);
  const count = readings.reduce((sum, { preview }) => sum + (preview?.count ?? 0), 0);

  useEffect(() => {
    const stopper = new AbortController();
    const { signal } = stopper;
    async function preview(listing: Listing): Promise<Reading> {
      try {
        if (typeof listing !== 'string' && listing.size > LIMITS.bodyBytes)
          throw new Error('It is too large for one request. Send it with "errlogd import".');
        return { listing, preview: await client.preview(listing, { ...options, signal }) };
      } catch (error) {
        return { listing, error };
      }
    }
    attempt(async () => {
      if (readings.length > 0) await pause(TYPING_MS, signal);
      const fresh: Reading[] = [];
      for (const listing of listings) fresh.push(await preview(listing));
      if (signal.aborted) return;
      setRead({ request, readings: fresh });
      const locked = fresh.map(({ error }) => error).find(needsToken);
      if (locked) throw locked;
    });
    return () => stopper.abort();
  }, [request]);

  /** A listing that fails is kept, with those after it, to be sent again. */
  async function store(): Promise<void> {
    const total = { accepted: 0, skipped: 0, replaced: 0, warnings: [] as string[] };
    for (const [index, listing] of listings.entries()) {
      try {
        const { accepted, skipped, replaced = 0, warnings } = await client.write(listing, options);
        total.accepted += accepted;
        total.skipped += skipped;
        total.replaced += replaced;
        total.warnings.push(...warnings);
      } catch (error) {
        const earlier = index > 0 ? ` The ${counted(total.accepted)} of the files before it were.` : '';
        setFailure(`${nameOf(listing)} was not stored.${earlier} ${messageOf(error)}`);
        if (index > 0) setListings(listings.slice(index));
        if (needsToken(error)) throw error;
        return;
      }
    }
    const fuller = total.replaced > 0 ? `, ${number(total.replaced)} in place of a poorer version` : '';
    const known = total.skipped > 0 ? `; the log already had ${number(total.skipped)}` : '';
    notify({
      text: `Stored ${counted(total.accepted)}${fuller}${known}.`,
      ...(total.warnings.length > 0 && { details: total.warnings }),
    });
    setListings([]);
    changed();
    onDone?.();
  }
  function startStoring(): void {
    setIsStoring(true);
    setFailure(undefined);
    attempt(() => store().finally(() => setIsStoring(false)));
  }
  function take(taken: Listing[]): void {
    if (isStoring) return;
    setFailure(undefined);
    setListings(taken);
  }

  const field = (name: keyof typeof given, label: string, placeholder: string): VNode => (
    <label>
      {label}
      <input
        placeholder={placeholder}
        value={given[name]}
        list={name === 'tz' ? zones : undefined}
        readOnly={isStoring}
        autocapitalize="off"
        spellcheck={false}
        onInput={({ currentTarget }) => setGiven({ ...given, [name]: currentTarget.value })}
      />
    </label>
  );
  return (
    <div class="importer">
      <Dropzone isCompact={listings.length > 0} onTake={take} />
      <div class="fields pair">
        {field('node', 'Host, if the text names none', 'aixprod01')}
        {field('tz', 'Time zone, if the text leaves doubt', 'America/Chicago')}
        <datalist id={zones}>
          {ZONES.map((zone) => (
            <option key={zone} value={zone} />
          ))}
        </datalist>
      </div>
      {readings.map(({ listing, preview, error }, index) => (
        <section key={index} class="preview" aria-label={nameOf(listing)} aria-busy={isStale}>
          <header>
            <strong class="clipped">{nameOf(listing)}</strong>
            <CloseButton
              label={`Leave out ${nameOf(listing)}`}
              onClick={() => take(listings.filter((other) => other !== listing))}
            />
          </header>
          {preview ? (
            <ImportPreview preview={preview} />
          ) : (
            <div class="failure" role="alert">
              <p>
                {nameOf(listing)} was not stored. {messageOf(error)}
              </p>
              <button onClick={() => take([...listings])}>Try again</button>
            </div>
          )}
        </section>
      ))}
      {failure && (
        <p class="failure" role="alert">
          {failure}
        </p>
      )}
      {listings.length > 0 && (
        <footer>
          <span class="muted" aria-live="polite">
            {isStoring
              ? 'Storing…'
              : isStale
                ? 'Reading…'
                : 'This is a preview. Nothing of it is stored yet.'}
          </span>
          <button
            class="primary"
            disabled={isStale || isStoring || isRefused || count === 0}
            onClick={startStoring}
          >
            Store {counted(count)}
          </button>
        </footer>
      )}
    </div>
  );
}
