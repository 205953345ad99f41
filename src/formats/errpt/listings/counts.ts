import { excerpt, tooLarge, unreadable } from '../../../entry/status.js';
import { hostPrefixOf } from '../hosts/styles.js';
import { HEADER_LINE, isPrompt } from '../marks.js';

const BARE_HEADER = new RegExp(`${HEADER_LINE.source}$`);
const BASE64 = /^Content-Transfer-Encoding:\s*base64/i;

/**
 * Counts the entries and skipped lines of one input, across all its hosts, and refuses one with too many or no
 * entries.
 */
export class InputCounts {
  /** Whether an entry, a header or an errpt command shows that it is errpt's output. */
  isErrpt = false;
  #firstPassedOver: number | undefined;
  /** The first line that is neither a prompt nor a bare header. */
  #firstText: { text: string; line: number } | undefined;
  #base64Line: number | undefined;
  #entries = 0;
  #passedOver = 0;

  constructor(private readonly most: number) {}

  countEntries(count: number): void {
    this.isErrpt = true;
    if ((this.#entries += count) <= this.most) return;
    throw tooLarge(`One write takes at most ${this.most} entries. Split it, or use "errlogd import".`);
  }

  countPassedOver(line: number): void {
    this.#firstPassedOver ??= line;
    if (++this.#passedOver <= this.most) return;
    throw tooLarge(
      `More than ${this.most} lines are not errpt output. Cut them out, or add format=syslog and split the file to store each line.`,
    );
  }

  /** Notes a raw line before any layer can drop it, for the error message if the input has no entries. */
  noteText(text: string, line: number): void {
    if (this.#entries > 0 || text === '') return;
    if (BASE64.test(text)) this.#base64Line ??= line;
    if (
      this.#firstText ||
      isPrompt(text) ||
      BARE_HEADER.test(hostPrefixOf(text)?.rest ?? text) ||
      BARE_HEADER.test(text)
    )
      return;
    this.#firstText = { text, line };
  }

  /** Refuses an input with no entries, unless it is only what errpt prints when nothing matches. */
  refuseIfEmpty(): void {
    if (this.#entries > 0) return;
    if (this.#base64Line !== undefined) {
      throw unreadable(
        'This mail is encoded in base64. Save its text or attachment, and send that.',
        this.#base64Line,
      );
    }
    if (!this.isErrpt && this.#firstPassedOver !== undefined) {
      throw unreadable(
        'This is not errpt output, JSON or syslog. To store each line as an entry, add format=syslog.',
        this.#firstPassedOver,
      );
    }
    if (!this.#firstText) return;
    throw unreadable(
      `There is no errpt entry here, only text such as ${excerpt(this.#firstText.text.trim())}. If errpt printed nothing, there is nothing to send. To store each line as an entry, add format=syslog.`,
      this.#firstText.line,
    );
  }
}
