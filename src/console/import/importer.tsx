import type { VNode } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { pause } from '../../runtime/pause.js';
import { Choice, Field, Fields, useForm } from '../forms/form.js';
import { explainError } from '../forms/refusals.js';
import { useListener } from '../hooks.js';
import { CloseButton, Dialog } from '../parts/controls.js';
import { useSession } from '../session.js';
import { counted } from '../words.js';
import { Dropzone } from './dropzone.js';
import {
  addSources,
  nameOf,
  pendingSources,
  previewSource,
  removeSource,
  storeSources,
} from './import-files.js';
import type { ImportSource, PreviewResult, ReadOptions } from './import-files.js';
import { ImportPreview } from './import-preview.js';

/** Each preview uploads the files again, so it waits until typing has stopped. */
const TYPING_MS = 400;
const ZONES = ['UTC', ...Intl.supportedValuesOf('timeZone').filter((zone) => zone !== 'UTC')];
const FORMATS = {
  '': 'Tell from the text',
  errpt: 'errpt',
  syslog: 'syslog, or any lines',
  json: 'JSON',
  csv: 'CSV',
};

/** Each source's preview, and the request that it answers. An earlier one is shown until the new one has come. */
type Previews = ReadonlyMap<ImportSource, PreviewResult & { request: object }>;

/** Previews the sources one at a time. A new `request` previews them all again. */
function usePreviews(sources: ImportSource[], options: ReadOptions, request: object): Previews {
  const { client } = useSession();
  const [previews, setPreviews] = useState<Previews>(new Map());
  const next = sources.find((source) => previews.get(source)?.request !== request);
  useEffect(() => {
    if (next === undefined) return;
    const controller = new AbortController();
    const { signal } = controller;
    async function load(source: ImportSource): Promise<void> {
      if (source === sources[0] && previews.has(source)) await pause(TYPING_MS, signal);
      const result = await previewSource(client, source, { ...options, signal });
      if (!signal.aborted) setPreviews((known) => new Map(known).set(source, { ...result, request }));
    }
    void load(next);
    return () => controller.abort();
  }, [next, request]);
  return previews;
}

/** Shows what the service makes of some files, lets the host and the zone be corrected, and then stores them. */
export function ImportDialog(): VNode {
  const { client, notify, changed, showDialog } = useSession();
  const form = useForm('import');
  const options = form.answers as ReadOptions;
  const sources = pendingSources.use();
  const element = useRef<HTMLDivElement>(null);
  const [attempts, setAttempts] = useState(0);
  const [isStoring, setIsStoring] = useState(false);
  const [failure, setFailure] = useState('');
  const request = useMemo(() => ({}), [JSON.stringify(options), attempts]);
  const previews = usePreviews(sources, options, request);
  const isReading = sources.some((source) => previews.get(source)?.request !== request);
  const isRefused = sources.some((source) => !previews.get(source)?.preview);
  const count = sources.reduce((sum, source) => sum + (previews.get(source)?.preview?.count ?? 0), 0);
  const explain = (error: unknown): string => explainError(error, form.labels);
  const close = (): void => showDialog(undefined);
  useListener('beforeunload', (event) => isStoring && event.preventDefault());

  async function store(): Promise<void> {
    setIsStoring(true);
    setFailure('');
    try {
      notify(await storeSources(client, options, explain));
      if (pendingSources.get().length === 0) form.discard();
      if (pendingSources.get().length === 0 && element.current) close();
    } catch (error) {
      const text = explainError(error);
      // The dialog may have been closed meanwhile.
      if (element.current) setFailure(text);
      else notify({ text: `${text} “Import a file” in the menu still holds the rest.`, details: [] });
    }
    setIsStoring(false);
    changed();
  }

  return (
    <Dialog title="Import a file" onClose={close}>
      <div class="importer" ref={element}>
        <Dropzone isCompact={sources.length > 0} onTake={addSources} />
        <Fields form={form}>
          <fieldset class="pair" disabled={isStoring}>
            <Field name="node" label="Host" placeholder="aixprod01" hint="If the text names none." />
            <Field
              name="tz"
              label="Time zone"
              placeholder="America/Chicago"
              suggestions={ZONES}
              hint="If the text leaves doubt."
            />
            <Choice name="format" label="Format" options={FORMATS} />
            <Field name="charset" label="Encoding" placeholder="UTF-8" />
          </fieldset>
        </Fields>
        {sources.map((source, index) => {
          const { preview, error } = previews.get(source) ?? {};
          return (
            <section key={index} class="preview" aria-label={nameOf(source)} aria-busy={isReading}>
              <header>
                <strong class="clipped">{nameOf(source)}</strong>
                {!isStoring && (
                  <CloseButton label={`Leave out ${nameOf(source)}`} onClick={() => removeSource(source)} />
                )}
              </header>
              {preview && <ImportPreview preview={preview} explain={explain} isShort={sources.length > 3} />}
              {error !== undefined && (
                <div class="failure" role="alert">
                  <p>
                    {nameOf(source)} was not stored. {explain(error)}
                  </p>
                  <button onClick={() => setAttempts(attempts + 1)}>Try again</button>
                </div>
              )}
            </section>
          );
        })}
        {sources.length > 0 && (
          <footer>
            {failure && (
              <p class="failure" role="alert">
                {failure}
              </p>
            )}
            <span class="muted" aria-live="polite">
              {isStoring
                ? `Storing: ${counted(sources.length, 'file', 'files')} to go…`
                : isReading
                  ? 'Reading…'
                  : 'This is a preview. Nothing of it is stored yet.'}
            </span>
            <button
              class="primary"
              disabled={isReading || isStoring || isRefused || count === 0}
              onClick={() => void store()}
            >
              Store {counted(count)}
            </button>
          </footer>
        )}
      </div>
    </Dialog>
  );
}
