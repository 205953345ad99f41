import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { excerpt, invalid, unreadable } from '../../entry/status.js';
import { countLines, refuseIfEndless } from './pieces.js';

/** Longest first, since UTF-32's mark begins with UTF-16's. */
const BYTE_ORDER_MARKS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['efbbbf', 'utf-8'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

/** Files that people send by mistake, by their first bytes in hex. */
const CONTAINERS = [
  [/^504b0304/, 'a zip archive or an Office document'],
  [/^1f9d/, 'a .Z file'],
  [/^1f8b/, 'gzipped more than twice'],
  [/^425a683.314159/, 'a bzip2 file'],
  [/^fd377a585a/, 'an xz file'],
  [/^28b52ffd/, 'a zstd file'],
  [/^.{514}7573746172(?:00|202000)/, 'a tar archive'],
  [/^255044462d/, 'a PDF'],
  [/^7b5c727466/, 'an RTF document'],
] as const;

const SNIFFED_BYTES = 1024;

/** UTF-16 or UTF-32 with no mark. Logs are mostly ASCII, so the zero bytes give it away. */
function sniffWideEncoding(head: Buffer): string | undefined {
  if (head.length < 4 || !head.includes(0)) return undefined;
  const shape = [0, 1, 2, 3].map((lane) => {
    const bytes = head.filter((_, index) => index % 4 === lane);
    const zeros = bytes.filter((byte) => byte === 0).length / bytes.length;
    if (zeros > 0.6) return '0';
    return zeros < 0.05 ? 'x' : '?';
  });
  return { x0x0: 'utf-16le', '0x0x': 'utf-16be', x000: 'utf-32le', '000x': 'utf-32be' }[shape.join('')];
}

function refuseBinary(head: Buffer): void {
  const hex = head.toString('hex', 0, 265);
  const container = CONTAINERS.find(([magic]) => magic.test(hex))?.[1];
  if (container) throw unreadable(`The body is ${container}. Send the text inside it, plain or gzipped.`);
  const controls = head.filter((byte) => byte < 7).length;
  if (controls < 8 || controls < head.length / 16) return;
  throw unreadable(
    'The body is binary, not text. If it is the error log itself (/var/adm/ras/errlog), run "errpt -a -i FILE" on an AIX host and send what that prints.',
  );
}

/** iconv-lite's name for a character set, which AIX may spell IBM-850 or IBM-eucJP. */
function requireCharset(charset: string): string {
  const names = [charset, charset.replace(/^IBM-?(?=\d)/i, 'cp'), charset.replace(/^IBM-?/i, '')];
  const known = names.find((name) => !/^(?:base64|hex|_)/i.test(name) && iconv.encodingExists(name));
  if (known !== undefined) return known;
  throw invalid(`charset ${excerpt(charset)} is not known. Use a name such as utf-8, iso-8859-2 or gb18030.`);
}

const UTF8_SEQUENCES =
  /(?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}){1,1000}/g;
const NOT_ASCII = /[^\0-\x7f]/;

/**
 * Decodes valid UTF-8 as such and any other byte as Windows-1252, since the hosts in one file may use different
 * encodings.
 */
function decodeMixed(bytes: Buffer, onGuess?: (before: string) => void): string {
  if (isUtf8(bytes)) return bytes.toString();
  const legacy = iconv.decode(bytes, 'windows-1252');
  const output = Buffer.allocUnsafe(bytes.length * 2);
  let [copied, used, firstGuess] = [0, 0, -1];
  const copyUpTo = (end: number): void => {
    const text = legacy.slice(copied, end);
    if (firstGuess === -1 && NOT_ASCII.test(text)) firstGuess = copied + text.search(NOT_ASCII);
    used += output.write(text, used, 'utf16le');
  };
  for (const { index, 0: sequences } of bytes.toString('latin1').matchAll(UTF8_SEQUENCES)) {
    const encoded = bytes.subarray(index, index + sequences.length);
    if (!isUtf8(encoded)) continue;
    copyUpTo(index);
    used += output.write(encoded.toString(), used, 'utf16le');
    copied = index + sequences.length;
  }
  copyUpTo(bytes.length);
  onGuess?.(legacy.slice(0, firstGuess));
  return output.toString('utf16le', 0, used);
}

/** One syslog message, which is too short to show an encoding. Many senders end it with a NUL. */
export function decodeMessage(bytes: Buffer): string {
  let end = bytes.length;
  while (bytes[end - 1] === 0) end--;
  return decodeMixed(end === bytes.length ? bytes : bytes.subarray(0, end));
}

/** A byte-order mark wins over `charset`, which wins over detection. Undefined means UTF-8 mixed with Windows-1252. */
function encodingOf(head: Buffer, charset: string | undefined): string | undefined {
  const named = charset === undefined ? undefined : requireCharset(charset);
  const start = head.toString('hex', 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark))?.[1];
  const encoding = marked ?? sniffWideEncoding(head) ?? named;
  if (!/^(?:utf-?(?:16|32)|ucs)/i.test(encoding ?? '')) refuseBinary(head);
  return encoding;
}

const LONGEST_MARK = 4;
const UTF8 = /^utf-?8$/i;

/** Decodes bytes that arrive in arbitrary pieces into whole characters, without a byte-order mark. */
export class Decoder {
  #held: Uint8Array[] = [];
  #heldBytes = 0;
  #hasBegun = false;
  #named: { encoding: string; decoder: ReturnType<typeof iconv.getDecoder> } | undefined;
  #halfPair = '';
  #line = 1;
  #hasWarned = false;

  /** For a live input, the encoding is chosen from the first bytes, without waiting for more. */
  constructor(
    private readonly charset: string | undefined,
    private readonly warn: (message: string) => void,
    private readonly isLive = false,
  ) {}

  push(piece: Uint8Array, isLast: boolean): string {
    if (this.#hasBegun) return this.#decodeWholePart(piece, isLast);
    this.#hold(piece);
    if (!isLast && this.#heldBytes < (this.isLive ? LONGEST_MARK : SNIFFED_BYTES)) return '';
    const bytes = this.#release();
    const encoding = encodingOf(bytes.subarray(0, SNIFFED_BYTES), this.charset);
    if (encoding !== undefined) this.#named = { encoding, decoder: iconv.getDecoder(encoding) };
    this.#hasBegun = true;
    return this.#decodeWholePart(bytes, isLast);
  }

  #hold(piece: Uint8Array): void {
    if (piece.length > 0) this.#held.push(piece);
    this.#heldBytes += piece.length;
  }

  #release(): Buffer {
    const [only, ...others] = this.#held;
    const isAlone = only && others.length === 0;
    const bytes = isAlone
      ? Buffer.from(only.buffer, only.byteOffset, only.length)
      : Buffer.concat(this.#held);
    [this.#held, this.#heldBytes] = [[], 0];
    return bytes;
  }

  /** UTF-8 can be validated only in whole sequences, so the bytes after the last ASCII byte wait for the next piece. */
  #decodeWholePart(piece: Uint8Array, isLast: boolean): string {
    refuseIfEndless(this.#heldBytes, this.#line);
    const takesAll = isLast || (this.#named && !UTF8.test(this.#named.encoding));
    const end = takesAll ? piece.length : piece.findLastIndex((byte) => byte < 0x80) + 1;
    this.#hold(piece.subarray(0, end));
    const text = takesAll || end > 0 ? this.#decode(this.#release(), isLast) : '';
    this.#hold(piece.subarray(end));
    if (!isLast) this.#line += countLines(text);
    return text;
  }

  #decode(bytes: Buffer, isLast: boolean): string {
    if (!this.#named) {
      const guess = 'the text is not UTF-8, so it was read as Windows-1252 (Latin-1).';
      const advice = 'For any other encoding add charset=, such as charset=gb18030.';
      return decodeMixed(bytes, (before) => this.#warnOnce(before, `${guess} ${advice}`));
    }
    const { encoding, decoder } = this.#named;
    const text = this.#halfPair + decoder.write(bytes) + (isLast ? (decoder.end() ?? '') : '');
    const damage = text.indexOf('\ufffd');
    if (damage !== -1 && !(UTF8.test(encoding) && isUtf8(bytes)))
      this.#warnOnce(text.slice(0, damage), `bytes that are not ${encoding} became U+FFFD. Check charset=.`);
    this.#halfPair = !isLast && /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    return text.slice(0, text.length - this.#halfPair.length);
  }

  #warnOnce(before: string, message: string): void {
    if (!this.#hasWarned) this.warn(`Line ${this.#line + countLines(before)}: ${message}`);
    this.#hasWarned = true;
  }
}
