/** `errlogd/pino`: `pino({ transport: { target: 'errlogd/pino', options: { url } } })`. */

import type { Transform } from 'node:stream';
import build from 'pino-abstract-transport';
import { createClient } from '../client/client.js';
import { invalid } from '../entry/status.js';
import { serviceOf } from './environment.js';
import { LineShipper } from './line-shipper.js';
import { usualKeys } from './pino-keys.js';

export interface TransportOptions {
  /** The default is ERRLOGD_URL, then http://127.0.0.1:8514. */
  url?: string | undefined;
  /** The default is ERRLOGD_TOKEN. */
  token?: string | undefined;
  log?: string | undefined;
  /** Lines that may wait for the service, in bytes. Past it they are dropped and counted. Default 32 MiB. */
  maxBytes?: number | undefined;
  /** The logger's own `messageKey`, for where pino does not pass it on, as behind a multistream. */
  messageKey?: string | undefined;
  /** Likewise its `errorKey`. */
  errorKey?: string | undefined;
}

const MAX_BYTES = 32 * 1024 * 1024;

export default function errlogdTransport(options: TransportOptions = {}): Transform {
  const { log, maxBytes = MAX_BYTES } = options;
  if (!Number.isSafeInteger(maxBytes) || maxBytes < 1)
    throw invalid('maxBytes takes a whole number above 0.');
  const shipper = new LineShipper(createClient({ ...serviceOf(options), log }), maxBytes);
  // It applies no back-pressure, since pino would then buffer without bound in the application's thread.
  const stream = build((lines) => void lines.on('data', (line: string) => shipper.add(withUsualKeys(line))), {
    // Lines are sent as text, since parsing them here would cost time and round large numbers.
    parse: 'lines',
    parseLine: () => ({}),
    metadata: false,
    close: () => shipper.close(),
  });
  const withUsualKeys = usualKeys(stream, options);
  return Object.assign(stream, { flush: () => shipper.flush() });
}
