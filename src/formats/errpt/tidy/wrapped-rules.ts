import { marginOf, RULE } from '../marks.js';
import { wrapped } from '../parse/wrapping.js';
import { Layer, type Numbered } from './layer.js';
import type { JoinedLines } from './joined-lines.js';

const HYPHENS = /^[\s>|]{0,80}(-{1,74})$/;
/** Narrower than a `Date/Time:` line, so the head is in pieces too. */
const NARROWEST = 47;

/** Rejoins a rule that was wrapped, and reports the width, since the entry under it was wrapped too. */
export class WrappedRules extends Layer<JoinedLines> {
  #held: Numbered[] = [];
  #hyphens = 0;

  get isIdle(): boolean {
    return this.#hyphens === 0;
  }

  line(text: string, number: number): void {
    const hyphens = text.endsWith('-') ? (HYPHENS.exec(text)?.[1]?.length ?? 0) : 0;
    if (this.#hyphens === RULE.length && /^[\s>|]*L(?:ABEL|[ABE]*$)/.test(text)) this.#rejoin();
    else if (this.#hyphens > 0 && (hyphens === 0 || this.#hyphens + hyphens > RULE.length)) this.flush();
    if (hyphens === 0) return this.next.line(text, number);
    this.#held.push({ text, number });
    this.#hyphens += hyphens;
  }

  protected override flush(): void {
    this.#hyphens = 0;
    for (const { text, number } of this.#held.splice(0)) this.next.line(text, number);
  }

  #rejoin(): void {
    const [{ text, number } = { text: '', number: 0 }] = this.#held.splice(0);
    const margin = marginOf(text);
    const width = text.length - margin.length;
    this.#hyphens = 0;
    this.next.line(margin + RULE, number);
    this.next.wrappedAt(width);
    if (width < NARROWEST) this.refuse(wrapped(number, width));
  }
}
