import type { Header, Message } from './header.js';

/** Reads a message with the first header to recognise it, and returns whether one did. */
export type HeaderTable = (message: Message) => boolean;

/** Joins the headers' patterns, so that one test rules them all out for the many messages with no vendor header. */
export function headerTable(headers: readonly Header[]): HeaderTable {
  const always = headers.filter(({ opens }) => !opens);
  const anyOpening = new RegExp(headers.flatMap(({ opens }) => (opens ? [opens.source] : [])).join('|'));
  return (message) => {
    for (const header of anyOpening.test(message.rest) ? headers : always) {
      if (header.opens?.test(message.rest) === false || !header.recognises(message)) continue;
      header.read(message);
      return true;
    }
    return false;
  };
}
