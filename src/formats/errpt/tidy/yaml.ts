import { refuseIfEndless } from '../../text/pieces.js';
import { holdsErrpt, opensEntries } from '../marks.js';
import { isBesideOutput, unescapeString } from './escapes.js';
import { Layer } from './layer.js';

const KEY = /^( {0,80}(?:- )?)([\w.]{1,80}):(?: (.*))?$/s;
const ITEM = /^( {0,80})-(?: (.*))?$/s;
const OPENS_BLOCK = /^\|[-+\d]{0,2}$/;

/** A value that goes on while lines are indented more than its key or its hyphen. */
interface Value {
  indent: number;
  number: number;
  /** A block scalar's lines are passed on at once, less this indentation. Other values are joined when they end. */
  block?: { margin: number | undefined };
  lines: string[];
  characters: number;
}

function indentOf(text: string): number {
  return text.search(/[^ ]|$/);
}

/** Joins the lines of a YAML flow scalar: a line break becomes a space, and an empty line a line break. */
function joinScalar(lines: string[]): string {
  const quote = /^["']/.exec(lines[0] ?? '')?.[0];
  const text = lines
    .map((line, index) => {
      if (line === '') return '\n';
      if (quote === '"' && /(?<!\\)(?:\\\\)*\\$/.test(line.slice(-64))) return line.slice(0, -1);
      return lines[index + 1] ? `${line} ` : line;
    })
    .join('')
    .trimEnd();
  if (!quote || text.length < 2 || !text.endsWith(quote)) return text;
  return quote === '"' ? unescapeString(text.slice(1, -1)) : text.slice(1, -1).split("''").join("'");
}

/** Takes listings out of YAML as Ansible and Salt print it: a block, a quoted text or a list of lines. */
export class Yaml extends Layer {
  #value: Value | undefined;
  #list: { indent: number; isOutput: boolean } | undefined;
  /** The key on the line above, if its value is still to come. */
  #key: { name: string; indent: number } | undefined;
  #hasReadOutput = false;

  get isIdle(): boolean {
    return !this.#value && !this.#list && !this.#key;
  }

  line(text: string, number: number): void {
    if (this.#value && (text === '' || indentOf(text) > this.#value.indent)) {
      return this.#add(this.#value, text, number);
    }
    this.#endValue();
    const key = this.#key;
    this.#key = undefined;
    if (this.#readItem(text, number, key?.name)) return;
    if (key?.name === 'stdout' && indentOf(text) > key.indent) {
      return this.#add(this.#begin(key.indent, number, true), text, number);
    }
    if (this.isInEntry || !this.#readKey(text, number)) this.next.line(text, number);
  }

  protected override flush(): void {
    this.#endValue();
    this.#list = this.#key = undefined;
    this.#hasReadOutput = false;
  }

  #readItem(text: string, number: number, key: string | undefined): boolean {
    const [item, margin = '', content = ''] = ITEM.exec(text) ?? [];
    if (this.#list && (item === undefined || margin.length !== this.#list.indent)) {
      this.#list = undefined;
      this.next.endListing();
    }
    if (item === undefined) return false;
    if (!this.#list) {
      const isOutput = opensEntries(content.replace(/^["']|["']$/g, ''));
      if (this.isInEntry || !(isOutput || key?.endsWith('_lines'))) return false;
      const isRepeat = this.#hasReadOutput && isBesideOutput(key ?? '', true);
      this.#list = { indent: margin.length, isOutput: !isRepeat };
      this.#hasReadOutput = false;
    }
    this.#add(this.#begin(margin.length, number, false), content, number);
    return true;
  }

  #readKey(text: string, number: number): boolean {
    const [, margin = '', name, content = ''] = KEY.exec(text) ?? [];
    if (name === undefined) return false;
    if (content === '') this.#key = { name, indent: margin.length };
    const isBlock = OPENS_BLOCK.test(content);
    const isQuoted = /^["']/.test(content) && (holdsErrpt(content) || /^.-{70}/.test(content));
    if (!isBlock && !isQuoted) return false;
    const value = this.#begin(margin.length, number, isBlock);
    if (isQuoted) this.#add(value, content, number);
    this.#hasReadOutput = name.endsWith('stdout');
    return true;
  }

  #begin(indent: number, number: number, isBlock: boolean): Value {
    const value: Value = { indent, number, lines: [], characters: 0 };
    if (isBlock) value.block = { margin: undefined };
    return (this.#value = value);
  }

  #add(value: Value, text: string, number: number): void {
    if (value.block) {
      if (text !== '') value.block.margin ??= indentOf(text);
      return this.next.line(text.slice(Math.min(value.block.margin ?? 0, indentOf(text))), number);
    }
    value.lines.push(text.trimStart());
    refuseIfEndless((value.characters += text.length + 8), value.number);
  }

  #endValue(): void {
    const value = this.#value;
    if (!value) return;
    this.#value = undefined;
    if (!value.block && this.#list?.isOutput !== false)
      this.sendDecoded(joinScalar(value.lines), value.number);
    if (!this.#list) this.next.endListing();
  }
}
