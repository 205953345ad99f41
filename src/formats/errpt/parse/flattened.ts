import { HEAD_NAMES } from './head-names.js';
import { HEADINGS } from './sections.js';

const anyOf = (names: Record<string, string>): string =>
  Object.values(names)
    .join('|')
    .replaceAll(' ', String.raw`\s`);

const BEFORE_NAME = new RegExp(
  String.raw`(?<!Resource|Error)\s(?=(?:${anyOf(HEAD_NAMES)}|Node ID|Machine ID):)`,
);
const HEADING = new RegExp(String.raw`(?<=\s)(${anyOf(HEADINGS)})(?=\s|$)`, 'g');
/** A line break in the head stays only before a name of its own. */
const BREAK_IN_VALUE = /\n(?![A-Z][A-Za-z ]{1,30}:)/g;

function headLines(head: string): string[] {
  return head.split(BEFORE_NAME).flatMap((field) => {
    const text = field.trim();
    return (text.startsWith(HEAD_NAMES.vpd) ? text : text.replace(BREAK_IN_VALUE, ' ')).split('\n');
  });
}

function bodyLines(body: string): string[] {
  const [, ...parts] = ` ${body}`.split(HEADING);
  const sections: string[] = [];
  let isFreeText = false;
  for (let index = 0; index < parts.length; index += 2) {
    const [heading = '', content = ''] = [parts[index]?.replace(/\s/g, ' '), parts[index + 1]];
    const isText =
      isFreeText && !/^(?:Symptom Data|Diagnostic Analysis|Duplicates\s+Number)/.test(heading + content);
    if (isText) sections.push((sections.pop() ?? '') + heading + content);
    else sections.push('', heading, content.trimStart());
    isFreeText ||= heading === HEADINGS.detail;
  }
  return sections.flatMap((section) => section.trimEnd().split('\n'));
}

/**
 * Gives each name of an entry's head, with its value, and each heading a line of its own, wherever the line
 * breaks were. Those that were inside a section are gone.
 */
export function unflatten(text: string): string[] {
  const at = text.search(HEADING);
  const head = at === -1 ? text : text.slice(0, at);
  const body = text.slice(head.length);
  const [first = ''] = body.split('\n', 1);
  const isBodyWhole = /\n[ \t]*$/.test(head.slice(-80)) && Object.values<string>(HEADINGS).includes(first);
  const lines = headLines(head).concat(isBodyWhole ? ['', ...body.split('\n')] : bodyLines(body));
  // The gap after IDENTIFIER tells the reader that blank lines set the sections apart.
  return isBodyWhole && !text.includes('\n\n') ? lines : lines.toSpliced(2, 0, '');
}
