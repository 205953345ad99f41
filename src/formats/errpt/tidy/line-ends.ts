import { BOUNDARY_LINE, holdsErrpt, RULE, trailingPromptAt } from '../marks.js';
import { Layer } from './layer.js';

/** A header or a rule followed by a backslash. Their real ends are known, so the backslash was added. */
const SHOWN_END = /(?:RESOURCE_NAME {1,8}DESCRIPTION|-{70}) {0,200}\\$/;

/** A quote or a tag that closes the whole listing comes after the last line's mark. */
const CLOSER = /^(?:["']|<\/[\w:-]{1,40}>)$/;

function endOf(text: string): string | undefined {
  const end = /\^M\$?$|[$\\|]$/.exec(text.slice(-3))?.[0];
  if (end === undefined) return undefined;
  if (end === '\\') return SHOWN_END.test(text.slice(-300)) ? end : undefined;
  if (!holdsErrpt(text) && !text.includes(RULE)) return undefined;
  // A table has bars between its cells too.
  if (end === '|') return /^\| [^|]* \|$/.test(text) ? end : undefined;
  return end === '$' && trailingPromptAt(text) < text.length ? undefined : end;
}

/** Takes off a mark that ends every line: the `^M` of vi, the `$` of `cat -e`, a backslash, or the side of a box. */
export class LineEnds extends Layer {
  #end: string | undefined;

  get isIdle(): boolean {
    return this.#end === undefined;
  }

  line(text: string, number: number): void {
    if (!this.isInEntry) this.#end = endOf(text) ?? this.#end;
    const end = this.#end;
    const at = end === undefined ? -1 : text.lastIndexOf(end);
    const after = text.slice(at + (end?.length ?? 0));
    if (end !== undefined && at !== -1 && (after === '' || CLOSER.test(after))) {
      const rest = text.slice(0, at).trimEnd() + after;
      // `cat -A` spells out tabs too.
      return this.next.line(end.endsWith('$') ? rest.split('^I').join('\t').trimEnd() : rest, number);
    }
    if (end !== undefined && BOUNDARY_LINE.test(text)) this.#end = undefined;
    this.next.line(text, number);
  }
}
