import type { VNode } from 'preact';
import { useEffect, useId, useMemo, useState } from 'preact/hooks';
import type { Preview } from '../../client/types.js';
import { LIMITS } from '../../entry/limits.js';
import { LogError, messageOf } from '../../entry/status.js';
import { pause } from '../../runtime/pause.js';
import { useSession } from '../session.js';
import { counted, number } from '../words.js';
import { CloseButton } from '../parts/controls.js';
import { Dropzone, type ImportSource } from './dropzone.js';
import { ImportPreview } from './import-preview.js';

/** Each preview uploads the files again, so it waits until typing has stopped. */
const TYPING_MS = 400;
const ZONES = ['UTC', ...Intl.supportedValuesOf('timeZone').filter((zone) => zone !== 'UTC')];

interface PreviewResult {
  source: ImportSource;
  preview?: Preview;
  error?: unknown;
}

const nameOf = (source: ImportSource): string =>
  typeof source === 'string' ? 'The pasted text' : source.name;
const needsToken = (error: unknown): error is LogError =>
  error instanceof LogError && error.code === 'EACCES';

/** Shows what the service makes of some files, lets the host and the zone be mended, and then stores them. */
export function Importer({ onDone }: { onDone?: () => void }): VNode {
  const { client, attempt, notify, changed } = useSession();
  const zones = useId();
  const [sources, setSources] = useState<ImportSource[]>([]);
  const [given, setGiven] = useState({ node: '', tz: '' });
  const [read, setRead] = useState<{ request?: object; previews: PreviewResult[] }>({ previews: [] });
  const [isStoring, setIsStoring] = useState(false);
  const [failure, setFailure] = useState<string>();
  const options = { node: given.node.trim() || undefined, tz: given.tz.trim() || undefined };
  const request = useMemo(() => ({}), [client, sources, options.node, options.tz]);
  const previews = read.previews.filter(({ source }) => sources.includes(source));
  const isStale = read.request !== request;
  const isRefused = previews.some(({ preview }) => !preview);
  const count = previews.reduce((sum, { preview }) => sum + (preview?.count ?? 0), 0);

  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    async function preview(source: ImportSource): Promise<PreviewResult> {
      try {
        if (typeof source !== 'string' && source.size > LIMITS.bodyBytes)
          throw new Error('It is too large for one request. Send it with "errlogd import".');
        return { source, preview: await client.preview(source, { ...options, signal }) };
      } catch (error) {
        return { source, error };
      }
    }
    attempt(async () => {
      if (previews.length > 0) await pause(TYPING_MS, signal);
      const fresh: PreviewResult[] = [];
      for (const source of sources) fresh.push(await preview(source));
      if (signal.aborted) return;
      setRead({ request, previews: fresh });
      const locked = fresh.map(({ error }) => error).find(needsToken);
      if (locked) throw locked;
    });
    return () => controller.abort();
  }, [request]);

  /** A source that fails is kept, with those after it, to be sent again. */
  async function store(): Promise<void> {
    const total = { accepted: 0, skipped: 0, replaced: 0, warnings: [] as string[] };
    for (const [index, source] of sources.entries()) {
      try {
        const { accepted, skipped, replaced = 0, warnings } = await client.write(source, options);
        total.accepted += accepted;
        total.skipped += skipped;
        total.replaced += replaced;
        total.warnings.push(...warnings);
      } catch (error) {
        const earlier = index > 0 ? ` The ${counted(total.accepted)} of the files before it were.` : '';
        setFailure(`${nameOf(source)} was not stored.${earlier} ${messageOf(error)}`);
        if (index > 0) setSources(sources.slice(index));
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
    setSources([]);
    changed();
    onDone?.();
  }
  function startStoring(): void {
    setIsStoring(true);
    setFailure(undefined);
    attempt(() => store().finally(() => setIsStoring(false)));
  }
  function take(taken: ImportSource[]): void {
    if (isStoring) return;
    setFailure(undefined);
    setSources(taken);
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
      <Dropzone isCompact={sources.length > 0} onTake={take} />
      <div class="fields pair">
        {field('node', 'Host, if the text names none', 'aixprod01')}
        {field('tz', 'Time zone, if the text leaves doubt', 'America/Chicago')}
        <datalist id={zones}>
          {ZONES.map((zone) => (
            <option key={zone} value={zone} />
          ))}
        </datalist>
      </div>
      {previews.map(({ source, preview, error }, index) => (
        <section key={index} class="preview" aria-label={nameOf(source)} aria-busy={isStale}>
          <header>
            <strong class="clipped">{nameOf(source)}</strong>
            <CloseButton
              label={`Leave out ${nameOf(source)}`}
              onClick={() => take(sources.filter((other) => other !== source))}
            />
          </header>
          {preview ? (
            <ImportPreview preview={preview} />
          ) : (
            <div class="failure" role="alert">
              <p>
                {nameOf(source)} was not stored. {messageOf(error)}
              </p>
              <button onClick={() => take([...sources])}>Try again</button>
            </div>
          )}
        </section>
      ))}
      {failure && (
        <p class="failure" role="alert">
          {failure}
        </p>
      )}
      {sources.length > 0 && (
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
