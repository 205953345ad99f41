import { ENTITY, unescapeHtml } from '../../text/entities.js';
import { holdsErrpt, RULE_LINE } from '../marks.js';
import { Layer } from './layer.js';

const BLOCKS = 'p|div|li|tr|h[1-6]|title';
const CONTAINERS = 'pre|code|textarea|blockquote|table|body|html';
const INLINE = 'span|font|tt|b|i|u|a|em|strong|samp|td|th|tbody|thead|ul|ol|head|meta|o:p|!doctype';
/** Only these are tags, since Detail Data has text such as `<unknown>`. */
const TAG = new RegExp(`<(/?)(br|hr|${BLOCKS}|${CONTAINERS}|${INLINE})(?:\\s[^<>]{0,1000})?/?>`, 'gi');
const ENDS_LINE = new RegExp(`^(?:${BLOCKS})$`);
const ENDS_LISTING = new RegExp(`^(?:${CONTAINERS})$`);
const SHOWS_HTML =
  /<(?:pre|code|br|p|div|html|body|td|span|font|tt)[\s/>]|&(?:nbsp|#160|#32|#10|#xa0?);|^&gt;/i;

/** The source of a web page or an HTML mail: takes out the tags and undoes the escapes. */
export class Html extends Layer {
  #isHtml = false;

  get isIdle(): boolean {
    return !this.#isHtml;
  }

  line(text: string, number: number): void {
    if (!this.#isHtml && !this.isInEntry) this.#isHtml = SHOWS_HTML.test(text) || isEscapedErrpt(text);
    if (!this.#isHtml || !/[<&]/.test(text)) return this.next.line(text, number);
    let line = '';
    let end = 0;
    const send = (evenIfBlank: boolean): void => {
      if (evenIfBlank || line.trim() !== '') this.sendDecoded(unescapeHtml(line), number);
      line = '';
    };
    for (const { 0: tag, 1: closes, 2: spelling = '', index } of text.matchAll(TAG)) {
      if (holdsErrpt(tag)) continue;
      const name = spelling.toLowerCase();
      line += text.slice(end, index);
      end = index + tag.length;
      if (name === 'br') send(true);
      else if (ENDS_LINE.test(name)) send(closes !== '' && name === 'p' && index > 0 && line === '');
      else if (ENDS_LISTING.test(name)) {
        send(false);
        if (closes) this.endListing();
      } else if (closes && (name === 'td' || name === 'th')) line += ' ';
    }
    line += text.slice(end);
    send(false);
  }
}

/** Whether the line is errpt output with HTML escapes. errpt's own fixed text never has any. */
function isEscapedErrpt(text: string): boolean {
  if (!ENTITY.test(text)) return false;
  const plain = unescapeHtml(text);
  return holdsErrpt(plain) || RULE_LINE.test(plain);
}
