import { hostname } from 'node:os';
import { unescape } from 'node:querystring';
import { excerpt, invalid, messageOf } from '../../entry/status.js';
import { rememberSecret } from '../../runtime/secrets.js';
import { isAddress, recipientOf } from './address.js';
import type { Channel, Message, Outcome } from './channel.js';
import type { MailBody } from '../formats/mail.js';
import type { Webhook } from '../records.js';

interface Mailbox {
  name: string;
  address: string;
}

function serverIn(smtp: string): URL {
  const url = URL.canParse(smtp) ? new URL(smtp) : undefined;
  if (url?.hostname && ['smtp:', 'smtps:'].includes(url.protocol) && url.pathname.length <= 1 && !url.hash)
    return url;
  // The value is not quoted, since it may hold a password.
  throw invalid(
    '--smtp takes a URL such as smtp://user:password@mail.example.com:587 or smtps://mail.example.com. Percent-encode any / ? # or % in the password.',
  );
}

function senderIn(from: string): Mailbox {
  const [, name = 'errlogd', address = from] = /^"?([^"<>\p{Cc}]*?)"? *<(.*)>$/u.exec(from) ?? [];
  if (isAddress(address)) return { name, address };
  throw invalid(`--mail-from takes an address, or "Name <address>", not ${excerpt(from)}.`);
}

/** The password, and the forms in which SMTP's logins send it. */
function secretsIn({ username, password }: URL): string[] {
  if (!password) return [];
  const plain = unescape(password);
  const sent = [plain, `\0${unescape(username)}\0${plain}`].map((text) =>
    Buffer.from(text).toString('base64'),
  );
  return [password, plain, ...sent];
}

function failureIn(error: unknown): Outcome {
  const { responseCode: status, code } = error as { responseCode?: number; code?: string };
  const text = messageOf(error);
  // 552 also means a full mailbox, which is temporary.
  const isTooLarge =
    (status === 552 || code === 'EMESSAGE') && /5\.3\.4|message size|too (?:large|big)/i.test(text);
  const reason = `The mail server ${status ? 'refused' : 'could not be used'}: ${text}`;
  return { delivered: false, status, reason, kind: isTooLarge ? 'too-large' : undefined };
}

/** Hands each message to the mail server, on a connection of its own. */
export class MailChannel implements Channel {
  readonly secrets: string[];
  readonly #server: URL;
  readonly #from: Mailbox;

  constructor(smtp: string, from: string | undefined) {
    this.#server = serverIn(smtp);
    this.#from = from === undefined ? { name: 'errlogd', address: `errlogd@${hostname()}` } : senderIn(from);
    this.secrets = secretsIn(this.#server);
    for (const secret of this.secrets) rememberSecret(secret);
    // Otherwise a man in the middle could strip STARTTLS and read the password.
    if (this.#server.password && !this.#server.searchParams.has('requireTLS'))
      this.#server.searchParams.set('requireTLS', 'true');
  }

  async send({ url }: Webhook, { id, body }: Message, signal: AbortSignal): Promise<Outcome> {
    // Loaded for the first mail, since it would slow every start.
    const { createTransport } = await import('nodemailer');
    try {
      const { response } = await createTransport(this.#server.href).sendMail({
        ...(JSON.parse(body) as MailBody),
        from: this.#from,
        to: { name: '', address: recipientOf(url) },
        messageId: `<${id}${this.#from.address.slice(this.#from.address.indexOf('@'))}>`,
        // Keeps out-of-office replies away.
        headers: { 'auto-submitted': 'auto-generated' },
        signal,
      });
      return {
        delivered: true,
        status: parseInt(response, 10),
        reason: `The mail server took it: ${response}`,
      };
    } catch (error) {
      signal.throwIfAborted();
      return failureIn(error);
    }
  }
}
