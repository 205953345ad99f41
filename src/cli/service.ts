import { destination, pino, stdTimeFunctions, type Logger } from 'pino';
import { Tokens } from '../access/tokens.js';
import { messageOf } from '../entry/status.js';
import { visible } from '../entry/visible.js';
import { setDumpPath } from '../reporting/dump.js';
import { recordCrash } from '../reporting/record-crash.js';
import { localZone } from './local-zone.js';
import type { ServeOptions } from './serve-options.js';
import { readTokens } from './token-sources.js';

function createLogger(level: string): Logger {
  // A full disk under the service's own log must not stop the service, nor fill its memory.
  const output = destination({ sync: true, maxLength: 1024 * 1024 }).on('error', () => undefined);
  // Refusals quote what was sent, and JSON leaves most controls as they are.
  const hooks = { streamWrite: visible };
  return pino({ level, name: 'errlogd', timestamp: stdTimeFunctions.isoTime, hooks }, output);
}

function rereadTokens(tokens: Tokens, logger: Logger): void {
  const { lists, files, variables, warnings } = readTokens();
  const fixed = variables.length > 0 ? `; only a restart changes ${variables.join(' and ')}` : '';
  if (files.length === 0) {
    logger.warn({ variables }, `SIGHUP changed no token, since no ERRLOGD_*_TOKEN_FILE is set${fixed}`);
    return;
  }
  const { added, withdrawn } = tokens.replace(lists);
  for (const warning of warnings) logger.warn(warning);
  logger.info(
    { files, variables, added, withdrawn },
    `tokens reread from files: ${added} added, ${withdrawn} withdrawn${fixed}`,
  );
}

function loadTokens(logger: Logger): Tokens {
  const { lists, warnings } = readTokens();
  for (const warning of warnings) logger.warn(warning);
  const tokens = new Tokens(lists);
  process.on('SIGHUP', () => {
    try {
      rereadTokens(tokens, logger);
    } catch (error) {
      logger.error({ reason: messageOf(error) }, 'tokens not reread; the old ones stay in force');
    }
  });
  return tokens;
}

/** Runs until SIGTERM or SIGINT. */
export async function runService(options: ServeOptions): Promise<void> {
  const { dumpPath } = options;
  setDumpPath(dumpPath ?? null);
  const logger = createLogger(options.logLevel);
  const tokens = loadTokens(logger);
  const tz = options.tz ?? localZone();
  // `on`, not `once`: a terminal's Ctrl-C reaches us twice, directly and through npm.
  const stopSignal = new Promise<string>((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));

  // Loaded last, so that a wrong token or zone is reported at once.
  const { startService } = await import('../service/service.js');
  const service = await startService(
    { ...options, tz },
    {
      tokens,
      logger,
      prepare: dumpPath === undefined ? undefined : (logs) => recordCrash(dumpPath, logs, logger),
    },
  );
  process.on('SIGHUP', () => {
    try {
      if (service.renewCertificates()) logger.info('certificates reread');
    } catch (error) {
      logger.error({ reason: messageOf(error) }, 'certificates not reread; the old ones stay in force');
    }
  });
  const { url, syslogUdp, syslogTcp, syslogTls } = service;
  logger.info({ url, syslogUdp, syslogTcp, syslogTls, tz, tokens: tokens.required }, `ready at ${url}`);
  logger.info({ signal: await stopSignal }, 'stopping');
  await service.stop();
}
