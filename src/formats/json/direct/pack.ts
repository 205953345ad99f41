import { isUtf8 } from 'node:buffer';
import { specOf, type Group } from '../../../entry/fields.js';
import { viewOf } from '../../../entry/json-bytes.js';
import { Packer, rowOf, type PackedEntries } from '../../../entry/packed.js';
import type { Severity } from '../../../entry/severity.js';
import { GrowingBuffer } from '../../../runtime/buffers.js';
import type { ReadContext } from '../../context.js';
import { readObject } from '../dialects.js';
import { parseExact } from '../exact.js';
import { readTime } from '../time.js';
import { KEYS, Line, SLACK } from './line.js';
import { Memo } from './memo.js';

/*
 * A shortcut for the commonest bulk write: a JSON object a line, in errlogd's own keys. Most of such a line is
 * stored as it is spelled, so its bytes are copied, and no object is built. The shortcut has no rules of its own.
 * It learns each template from the ordinary reading of a line, leaves every unusual line to that reading, and
 * gives up on a body with any fault, so that the one reader can name it.
 */

const LINE_END = 0x0a;
/** The body is read through a window of whole lines, since the large buffer that it comes in is slow to index. */
const WINDOW = 128 * 1024;
const window = Buffer.allocUnsafeSlow(WINDOW + 1 + SLACK);
const line = new Line(viewOf(window));

interface Member {
  slot: number;
  prefix: DataView;
}

function membersOf(group: Group): Member[] {
  return KEYS.flatMap((key, slot) =>
    specOf(key).group === group ? [{ slot, prefix: viewOf(Buffer.from(`,"${key}":`)) }] : [],
  );
}

const COPIED = (['host', 'device', 'body'] as const).map(membersOf);
const [TIMESTAMP = 0, NODE = 0, LABEL = 0, DESCRIPTION = 0] = (
  ['timestamp', 'node', 'label', 'description'] as const
).map((key) => KEYS.indexOf(key));

interface Template {
  severity: Severity;
  /** Without a label, an entry needs a description. */
  hasLabel: boolean;
  members: DataView;
}

const templates = new Memo<Template>(membersOf('template').map(({ slot }) => slot));

function textAt(slot: number): string {
  return window.toString('utf8', (line.starts[slot] ?? 0) + 1, (line.ends[slot] ?? 0) - 1);
}

class DirectPacker {
  readonly packer: Packer;
  readonly #nodes = new Memo<true>([NODE]);
  #number = 0;

  constructor(
    private readonly context: ReadContext,
    expectedBytes: number,
  ) {
    this.packer = new Packer(new GrowingBuffer(expectedBytes));
  }

  /** Takes the lines in the window. False if the body is not a JSON object a line after all. */
  take(length: number): boolean {
    for (let start = 0; start < length;) {
      this.#number++;
      let end = line.scan(start);
      if (window[end] === 0x0d) end++;
      const isDirect = window[end] === LINE_END;
      if (!isDirect && this.#number === 1) return false;
      if (!isDirect) end = window.indexOf(LINE_END, start);
      if (!(isDirect && this.#copy()) && !this.#read(window.toString('utf8', start, end), isDirect))
        return false;
      start = end + 1;
    }
    return true;
  }

  #copy(): boolean {
    const { view, starts, ends } = line;
    const template = templates.get(line);
    if (!template || !(template.hasLabel || ends[DESCRIPTION])) return false;
    if (!ends[NODE] && this.context.node !== undefined) return false;
    const timestamp = ends[TIMESTAMP] ? timeOf(textAt(TIMESTAMP), this.context) : undefined;
    if (Number.isNaN(timestamp)) return false;

    const json = this.packer.openRow(timestamp, template.severity, template.members);
    for (const members of COPIED) {
      this.packer.nextGroup();
      for (const { slot, prefix } of members) {
        const end = ends[slot] ?? 0;
        if (end === 0) continue;
        json.copy(prefix, 0, prefix.byteLength);
        json.copy(view, starts[slot] ?? 0, end);
      }
    }
    this.packer.closeRow(this.#number);
    if (ends[NODE] && this.packer.wantsNodes && !this.#nodes.get(line)) {
      this.#nodes.set(line, true);
      this.packer.noteNode(JSON.parse(`"${textAt(NODE)}"`) as string);
    }
    return true;
  }

  #read(text: string, isDirect: boolean): boolean {
    if (/^[ \t\r]*$/.test(text)) return true;
    // The second could be a page of entries.
    if (!text.startsWith('{') || text.includes('"entries"')) return false;
    for (const draft of readObject(parseExact(text), this.context, this.#number)) {
      this.packer.add(draft);
      const hasLabel = draft.label !== undefined;
      // With neither key, it would be searched for errpt text.
      if (!isDirect || !(line.ends[LABEL] || line.ends[DESCRIPTION])) continue;
      const { severity, template } = rowOf(draft);
      templates.set(line, { severity, hasLabel, members: viewOf(new TextEncoder().encode(template)) });
    }
    return true;
  }
}

/** NaN unless it is plainly a time. */
function timeOf(text: string, context: ReadContext): number {
  return (text.includes('\\') ? undefined : readTime(text, context)) ?? NaN;
}

/** The entries of a body that is known to be JSON, or undefined if it is for the one reader. */
export function packDirectly(body: Buffer, context: ReadContext): PackedEntries | undefined {
  const direct = new DirectPacker(context, body.length);
  try {
    for (let start = 0; start < body.length;) {
      let length = body.copy(window, 0, start, start + WINDOW);
      if (start + length < body.length) length = window.lastIndexOf(LINE_END, length - 1) + 1;
      window[length] = LINE_END;
      if (length === 0 || !isUtf8(window.subarray(0, length)) || !direct.take(length)) return undefined;
      start += length;
    }
  } catch {
    return undefined;
  }
  return direct.packer.finish();
}
