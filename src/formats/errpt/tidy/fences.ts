import { holdsErrpt, marginOf } from '../marks.js';
import { Layer } from './layer.js';

/** Markdown, Jira and forum marks around code. */
const FENCE = /`{3,8}|\{(?:code(?::\w{1,20})?|noformat)\}|\[\/?code\]/i;
const EACH_FENCE = new RegExp(FENCE, 'gi');
const INLINE_CODE = /^`([^`]+)`$/;

/** Puts fences on lines of their own, and ends a listing at each. */
export class Fences extends Layer {
  #isOpen = false;

  get isIdle(): boolean {
    return !this.#isOpen;
  }

  line(text: string, number: number): void {
    if ((this.isInEntry && !this.#isOpen) || !FENCE.test(text)) {
      const code = this.isInEntry ? undefined : INLINE_CODE.exec(text)?.[1];
      return this.next.line(code !== undefined && holdsErrpt(code) ? code : text, number);
    }
    const margin = marginOf(text).slice(0, 80);
    let start = margin.length;
    const sendUpTo = (end: number): void => {
      const part = text.slice(start, end).trimEnd();
      if (part !== '') this.next.line(margin + part, number);
    };
    for (const { 0: fence, index } of text.matchAll(EACH_FENCE)) {
      sendUpTo(index);
      this.endListing();
      this.next.line(fence, number);
      this.#isOpen = !this.#isOpen;
      start = index + fence.length;
    }
    sendUpTo(text.length);
  }
}
