import { refuseIfEndless } from '../../text/pieces.js';
import { Layer, type Numbered } from './layer.js';

const MAIL_HEADER = /^(?:From|Subject|MIME-Version|Content-Type): /i;
const ENCODING = /^Content-Transfer-Encoding:\s*(\S+)/i;
const BOUNDARY = /\bboundary="?([^";\s]{1,70})/i;
/** Parts nest, but not deeply. */
const MOST_BOUNDARIES = 16;
const SIGNATURE = /^--(?:=20)?$/;

function decodeQuotedPrintable(text: string): string {
  return text.replace(/(?:=[0-9A-F]{2}){1,1024}/g, (codes) => {
    const bytes = Buffer.from(codes.replaceAll('=', ''), 'hex');
    const unicode = bytes.toString();
    return unicode.includes('\ufffd') ? bytes.toString('latin1') : unicode;
  });
}

/** A saved mail: decodes quoted-printable, and ends a listing at the signature or the end of its part. */
export class Mail extends Layer {
  #isMail = false;
  #isQuoted = false;
  readonly #boundaries = new Set<string>();
  #started: Numbered | undefined;

  get isIdle(): boolean {
    return !this.#isMail;
  }

  line(text: string, number: number): void {
    if (!this.isInEntry) this.#readHeader(text);
    if (this.#isMail && text.startsWith('--')) {
      const endsPart = this.#boundaries.has(text.slice(2)) || this.#boundaries.has(text.slice(2, -2));
      if (endsPart || SIGNATURE.test(text)) this.endListing();
      if (endsPart) {
        // The boundary is dropped, since `--part1` would be mistaken for a title that names a host.
        this.#isQuoted = false;
        return;
      }
    }
    if (!this.#isQuoted) return this.next.line(text, number);
    const goesOn = text.endsWith('=');
    this.#started ??= { text: '', number };
    this.#started.text += goesOn ? text.slice(0, -1) : text;
    refuseIfEndless(this.#started.text.length, this.#started.number);
    if (!goesOn) this.flush();
  }

  protected override flush(): void {
    const started = this.#started;
    this.#started = undefined;
    if (started) this.sendDecoded(decodeQuotedPrintable(started.text), started.number);
  }

  #readHeader(text: string): void {
    const encoding = ENCODING.exec(text)?.[1];
    if (encoding) this.#isQuoted = encoding.toLowerCase() === 'quoted-printable';
    this.#isMail ||= encoding !== undefined || MAIL_HEADER.test(text);
    const boundary = this.#isMail && BOUNDARY.exec(text)?.[1];
    if (boundary && this.#boundaries.size < MOST_BOUNDARIES) this.#boundaries.add(boundary);
  }
}
