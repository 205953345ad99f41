import { cleanLines } from '../../text/lines.js';
import type { Caption } from '../hosts/names.js';

/** The next stage of the pipeline: it receives lines, and the ends of listings that earlier stages detect. */
export interface Lines {
  /** Whether a detail entry is open. Its text may hold anything, so layers must not detect wrappers in it. */
  readonly isInEntry: boolean;
  line(text: string, number: number): void;
  /** The listing ends here, whatever follows. */
  endListing(): void;
  /** The listing ends here, and what follows is another host's. */
  caption(caption: Caption): void;
  refuse(error: Error): void;
}

/** Removes one kind of wrapper, such as mail quoting or HTML, and passes the lines on. */
export abstract class Layer<Next extends Lines = Lines> implements Lines {
  constructor(protected readonly next: Next) {}

  /** Whether it has detected no wrapper and holds no lines, so that plain lines can skip it. */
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

  /** Passes on any lines that were held for look-ahead. */
  protected flush(): void {
    // Most layers hold none.
  }

  /** Splits decoded text into clean lines, and passes them on. */
  protected sendDecoded(text: string, number: number): void {
    const line = (clean: string): void => this.next.line(clean, number);
    cleanLines(`${text}\n`, { line, pagerMark: line });
  }
}

export interface Numbered {
  text: string;
  number: number;
}
