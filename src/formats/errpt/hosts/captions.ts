import { isLocalhost } from '../../../entry/versions.js';
import { holdsErrpt } from '../marks.js';
import { Layer, type Numbered } from '../tidy/layer.js';
import { looksLikeHost, mayBeHost } from './names.js';
import { expandNodeSet } from './node-sets.js';
import { HOST_STYLES, type HostStyle } from './styles.js';

/** Finds the captions of HOST_STYLES. Inside an entry it looks only for those of a tool that it has seen. */
export class Captions extends Layer {
  readonly #tools = new Set<string>();
  /** Lines that may be the start of a caption. */
  #held: Numbered[] = [];

  get isIdle(): boolean {
    return this.#tools.size === 0 && this.#held.length === 0;
  }

  line(text: string, number: number): void {
    const { isInEntry } = this;
    if (isInEntry && this.isIdle && !text.startsWith('[')) return this.next.line(text, number);
    if (text.length < 2 && this.#held.length === 0) return this.next.line(text, number);
    const lines = [...this.#held, { text, number }];
    this.#held = [];
    for (const style of HOST_STYLES) {
      if (((isInEntry && !style.mayFollow) || style.needsEarlierCaption) && !this.#tools.has(style.tool))
        continue;
      if (!lines.every((line, index) => style.lines[index]?.test(line.text))) continue;
      if (lines.length < style.lines.length) this.#held = lines;
      else if (this.#accept(style, lines, number)) return;
    }
    if (this.#held.length > 0) return;
    const [first, ...others] = lines;
    if (first) this.next.line(first.text, first.number);
    for (const line of others) this.line(line.text, line.number);
  }

  protected override flush(): void {
    for (const { text, number } of this.#held.splice(0)) this.next.line(text, number);
  }

  #accept(style: HostStyle, lines: Numbered[], number: number): boolean {
    const groups = lines.map(({ text }, index) => style.lines[index]?.exec(text)?.groups);
    const set = groups.find((found) => found?.hosts)?.hosts ?? '';
    const rest = groups.at(-1)?.rest;
    // A line that was joined to the output under it is more than a caption.
    const last = lines.at(-1)?.text ?? '';
    if (holdsErrpt(last.slice(0, last.length - (rest?.length ?? 0)))) return false;
    const names = expandNodeSet(set).filter((name) => !isLocalhost(name));
    const isSure = !style.isAmbiguous || /[,[@]/.test(set) || looksLikeHost(set);
    const isLikely = isSure || (/^[a-z]/.test(set) && mayBeHost(set));
    if (!isLikely && !this.#tools.has(style.tool)) return false;
    this.#held = [];
    this.#tools.add(style.tool);
    this.next.caption({ hosts: isLikely ? names : [], source: isSure ? 'tool' : 'title' });
    // Nothing was lost, but the sender should see why the rows have no host.
    if (set !== '' && (names.length === 0 || !isLikely)) this.next.line(set, number);
    if (rest) this.next.line(rest, number);
    return true;
  }
}
