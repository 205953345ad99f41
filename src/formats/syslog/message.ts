import { FixedOffsetZone } from 'luxon';
import type { Draft } from '../../entry/entry.js';
import type { ReadContext } from '../context.js';
import { findEmbeddedErrpt } from '../errpt/embedded.js';
import { Attributes } from '../json/attributes.js';
import { Message } from './header.js';
import { readHeader, readInnerHeader } from './headers.js';

/**
 * The allowed gap between an error's time and its syslog header's: above any forwarding delay, below any zone
 * offset.
 */
const FORWARDING_MS = 600_000;

/**
 * Finds errpt entries in a message. Their times are local, so the header's UTC offset is used if it makes both
 * times agree.
 */
function findErrpt({ draft, rest, offset, context: outer }: Message): Draft[] {
  const context = { ...outer, node: draft.node };
  if (offset === undefined) return findEmbeddedErrpt(rest, context);
  const zone = FixedOffsetZone.instance(offset);
  const found = findEmbeddedErrpt(rest, { ...context, zone, zoneIsExplicit: true });
  const agrees = ({ timestamp = NaN }: Draft): boolean =>
    Math.abs(timestamp - (draft.timestamp ?? NaN)) < FORWARDING_MS;
  return found.length === 0 || found.some(agrees) ? found : findEmbeddedErrpt(rest, context);
}

/** The tag and the priority are those of the script that forwarded the error, not the error's own. */
function asForwarded(errpt: Draft, message: Message): Draft {
  const { timestamp, node, resource, pid, facility = '', severity = '' } = message.draft;
  const attributes = new Attributes();
  for (const values of [message.attributes.values, errpt.attributes])
    for (const [name, value] of Object.entries(values ?? {})) attributes.add(name, value);
  if (resource !== undefined) attributes.add('tag', pid === undefined ? resource : `${resource}[${pid}]`);
  attributes.add('priority', `${facility}.${severity}`);
  if (node !== undefined && node !== (errpt.node ??= node)) attributes.add('host', node);
  return { ...errpt, timestamp: errpt.timestamp ?? timestamp, attributes: attributes.values };
}

/**
 * The entries of one message, from a file or a listener: at least one, since text that fits no form is the
 * description.
 */
export function readMessage(text: string, context: ReadContext): Draft[] {
  const message = new Message(text.trimEnd(), context);
  readHeader(message);
  if (message.draft.label === undefined) readInnerHeader(message);
  const { draft, attributes, rest } = message;
  if (context.node !== undefined) draft.node ??= context.node;
  const forwarded = findErrpt(message);
  if (forwarded.length > 0) return forwarded.map((errpt) => asForwarded(errpt, message));
  if (rest !== '') draft.description = rest;
  if (attributes.values) draft.attributes = attributes.values;
  return [draft];
}
