import { cleanLines } from '../../text/lines.js';
import type { Caption } from '../hosts/names.js';

/** Takes lines, and what the text around them has shown. */
export interface Lines {
  /** Whether a detail entry is open. Its text may hold anything, so it is no evidence of untidiness. */
  readonly isInEntry: boolean;
  line(text: string, number: number): void;
  /** The listing ends here, whatever follows. */
  endListing(): void;
  /** The listing ends here, and what follows is another host's. */
  caption(caption: Caption): void;
  refuse(error: Error): void;
}

/** Undoes one kind of untidiness, and hands the lines on. */
export abstract class Layer<Next extends Lines = Lines> implements Lines {
  constructor(protected readonly next: Next) {}

  /** Whether it has seen nothing of its kind, so that an entry's text and plain rows can go past it. */
  abstract get isIdle(): boolean;

  abstract line(text: string, number: number): void;

  get isInEntry(): boolean {
    return this.next.isInEntry;
  }

  endListing(): void {
    this.flush();
    this.next.endListing();
  }

  caption(caption: Caption): void {
    this.flush();
    this.next.caption(caption);
  }

  refuse(error: Error): void {
    this.next.refuse(error);
  }

  /** Hands on the lines that wait for the next one. */
  protected flush(): void {
    // Most layers hold none.
  }

  /** Hands on text that was encoded, and so has not been cleaned or cut into lines. */
  protected sendDecoded(text: string, number: number): void {
    const line = (clean: string): void => this.next.line(clean, number);
    cleanLines(`${text}\n`, { line, pagerMark: line });
  }
}

export interface Numbered {
  text: string;
  number: number;
}
