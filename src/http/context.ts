import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox';
import type {
  FastifyBaseLogger,
  FastifyInstance,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from 'fastify';
import type { Zone } from '../formats/time/zone.js';
import type { Streams } from './streams.js';
import type { Uploads } from './uploads.js';

export type App = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  TypeBoxTypeProvider
>;

/** What the routes share. They reach the logs through `request.scopedLogs`. */
export interface Context {
  streams: Streams;
  uploads: Uploads;
  /** The zone of errpt and syslog times that name none. */
  tz: string;
  zone: Zone;
  /** Where people reach the console, if the service was told. */
  consoleUrl: string | undefined;
  /**
   * True unless mounted in another application. No foreign hook can then hold a reply's body, so its memory is
   * reused.
   */
  isStandalone: boolean;
}
