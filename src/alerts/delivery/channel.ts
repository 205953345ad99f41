import type { Webhook } from '../records.js';

/** One call or mail. Its id is the same on every attempt, so that a receiver can drop a repeat. */
export interface Message {
  id: string;
  readonly body: string;
  /** Shorter bodies, longest first, for a receiver that refuses `body`. */
  shorterBodies?: () => string[];
  /** The same content split into two messages, for such a receiver. */
  halves?: (() => Message[]) | undefined;
  /** Read the receiver's reply, to show it to the user. */
  wantsReply?: true;
}

export interface Failure {
  reason: string;
  /**
   * `gone`: the receiver wants nothing more. `too-large`: it will never take this body. `maybe-too-large`: size
   * is one of several things that this may mean. Without a kind, trying again is all there is to do.
   */
  kind?: 'gone' | 'too-large' | 'maybe-too-large' | undefined;
  /** The wait that the receiver asked for. */
  retryAfterMs?: number;
}

/** How an attempt ended. */
export interface Outcome extends Failure {
  delivered: boolean;
  /** The HTTP status or SMTP code, if it came to one. */
  status?: number | undefined;
  /** The start of the receiver's reply, for a message that wants it. */
  reply?: string | undefined;
}

/** A protocol by which messages are sent: HTTP or SMTP. It does not retry. */
export interface Channel {
  /** Makes one attempt, and gives up once `signal` is aborted. */
  send(webhook: Webhook, message: Message, signal: AbortSignal): Promise<Outcome>;
}
