import type { Draft } from '../../entry/entry.js';
import type { Reader } from '../../formats/reader.js';
import { identityAssigner } from '../../formats/file-identity.js';
import type { Input } from './input.js';

const PAUSED = Symbol('paused');

/** The pieces of an input, with a marker whenever it goes quiet. Time spent in the consumer does not count as quiet. */
async function* withPauses<Piece>(
  pieces: AsyncIterator<Piece>,
  ms: number,
): AsyncGenerator<Piece | typeof PAUSED> {
  for (;;) {
    const coming = pieces.next();
    let timer: NodeJS.Timeout | undefined;
    const silence = new Promise<typeof PAUSED>((resolve) => (timer = setTimeout(resolve, ms, PAUSED)));
    const first = await Promise.race([coming, silence]).finally(() => clearTimeout(timer));
    if (first === PAUSED) yield PAUSED;
    const next = await coming;
    if (next.done) return;
    yield next.value;
  }
}

/** Stores entries as they appear. Nothing is read during an outage, so the pipe makes the writer wait. */
export async function follow(
  { bytes, modified }: Input,
  reader: Reader,
  pauseMs: number,
  send: (drafts: Draft[]) => Promise<void>,
): Promise<void> {
  const identify = identityAssigner(modified);
  for await (const completed of withPauses(reader.stream(bytes), pauseMs)) {
    // A missing year is guessed from today's date, however long ago the command began.
    reader.settings.context.now = Date.now();
    const drafts: Draft[] = [];
    try {
      for (const draft of completed === PAUSED ? reader.pause() : completed) drafts.push(identify(draft));
    } finally {
      await send(drafts);
    }
  }
}
