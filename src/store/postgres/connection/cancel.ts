import pg from 'pg';

/** The driver keeps what the server said of itself here, but does not declare it. */
export type KeyedClient = pg.Client & { processID: number; secretKey: number; sslNegotiation: string };

/** Nor does it declare these steps of its protocol. */
interface Wire extends pg.Connection {
  connect(portOrPath: number | string, host?: string): void;
  requestSsl(): void;
  cancel(processID: number, secretKey: number): void;
}

const CANCEL_MS = 2000;

/**
 * Asks the server to stop a client's statement. The request holds a secret, so it is protected as the client's
 * own connection is. If it fails, the statement's time limit ends it.
 */
export function requestCancel(client: KeyedClient): Promise<void> {
  const { host, port, ssl, sslNegotiation, processID, secretKey } = client;
  const wire = new pg.Connection({ ssl, sslNegotiation } as pg.ConnectionConfig) as Wire;
  return new Promise((resolve) => {
    const giveUp = (): void => void wire.stream.destroy();
    const timer = setTimeout(giveUp, CANCEL_MS);
    wire.on('error', giveUp).on('end', () => {
      clearTimeout(timer);
      resolve();
    });
    wire.on(ssl ? 'sslconnect' : 'connect', () => wire.cancel(processID, secretKey));
    if (ssl && sslNegotiation !== 'direct') wire.on('connect', () => wire.requestSsl());
    if (host.startsWith('/')) wire.connect(`${host}/.s.PGSQL.${port}`);
    else wire.connect(port, host);
  });
}
