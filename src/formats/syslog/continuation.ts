import type { Draft } from '../../entry/entry.js';
import type { ReadContext } from '../context.js';
import { Message } from './header.js';
import { application } from './headers/application.js';
import { levelFirst } from './headers/level-first.js';

/** The most text that is joined into one entry. Further lines start another. */
const LONGEST_JOINED = 64 * 1024;
/** The unindented lines of Java, Python, .NET, Node and PHP stack traces. The frames themselves are indented. */
const TRACE =
  /^(?:\s|Traceback \(|Caused by: |During handling of |The above exception |Stack trace:|#\d{1,4} |[\w.$]{0,200}(?:Error|Exception)(?::|$))/;
/** A line that is an event of its own: JSON, or one with a time in an unknown format. */
const OWN_EVENT = /^\{"|^.{0,40}\d\d:\d\d:\d\d/;

const LINES_OF = new WeakMap<Draft, Draft[]>();

/**
 * A joined entry's lines, each parsed alone. Unlike the joined entry, these do not depend on when the lines
 * arrived.
 */
export function linesOf(draft: Draft): Draft[] {
  return LINES_OF.get(draft) ?? [draft];
}

/** Joins the further lines of a message, such as a stack trace, to the line that has its time and level. */
export class Continuation {
  /** The last line that others may continue. */
  #head: { draft: Draft; text: string; isApplication?: boolean } | undefined;
  /** The entry that may still grow. */
  #open: Draft | undefined;
  #length = 0;

  constructor(private readonly context: ReadContext) {}

  /** Takes a line and the draft parsed from it alone. Returns the previous entry, if that is now complete. */
  add(draft: Draft, text: string): Draft | undefined {
    const isBare = draft.timestamp === undefined && draft.description === text.trimEnd();
    const head = this.#head?.draft;
    if (!head || !isBare || !this.#continues(text)) {
      const mayGoOn =
        draft.type === undefined && (draft.timestamp !== undefined || levelFirst.opens.test(text));
      this.#head = mayGoOn ? { draft, text } : undefined;
      return this.#begin(draft, text);
    }
    const open = this.#open;
    if (!open || (this.#length += text.length + 1) > LONGEST_JOINED) {
      const { timestamp, node, severity, facility, resource, pid } = head;
      const rest = { ...draft, timestamp, node, severity, facility, resource, pid };
      LINES_OF.set(rest, [draft]);
      return this.#begin(rest, text);
    }
    const lines = LINES_OF.get(open) ?? [{ ...open }];
    lines.push(draft);
    LINES_OF.set(open, lines);
    open.detail = open.detail === undefined ? text.trimEnd() : `${open.detail}\n${text.trimEnd()}`;
    return undefined;
  }

  /** Returns the open entry. Later continuation lines form a new entry with the same time, host and level. */
  end(): Draft[] {
    const open = this.#open;
    this.#open = undefined;
    return open ? [open] : [];
  }

  #begin(draft: Draft, text: string): Draft | undefined {
    const complete = this.#open;
    this.#open = draft;
    this.#length = text.length;
    return complete;
  }

  /** A syslog daemon gives every message a header, but an application only the first of its lines. */
  #continues(text: string): boolean {
    const head = this.#head;
    if (TRACE.test(text)) return true;
    if (!head || OWN_EVENT.test(text) || levelFirst.opens.test(text)) return false;
    return (head.isApplication ??=
      levelFirst.opens.test(head.text) || application.recognises(new Message(head.text, this.context)));
  }
}
