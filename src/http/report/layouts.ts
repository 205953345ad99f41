import { escapeMarkup } from '../../alerts/formats/markup.js';
import { escaped, visible } from '../../entry/visible.js';
import type { Item, Outline } from './outline.js';

const WIDTH = 78;
const INDENT = 9;

const COLOURS: Partial<Record<string, string>> = {
  ...Object.fromEntries(['emerg', 'alert', 'crit', 'silent'].map((tag) => [tag, '#b3261e'])),
  err: '#a34a00',
};

/** Users' text cannot start a line of its own, or send a terminal commands. */
function oneLine(text: string): string {
  return visible(text).replace(/[\t\n]/g, escaped);
}

/** Breaks at blanks only, so that a link or a location code stays whole. */
function wrapped(text: string, tag = ''): string[] {
  const lines: string[] = [];
  for (const word of oneLine(text).split(' ')) {
    const line = lines.at(-1);
    if (line !== undefined && INDENT + line.length + word.length < WIDTH)
      lines[lines.length - 1] = `${line} ${word}`;
    else lines.push(word);
  }
  return lines.map((line, index) => `${(index === 0 ? tag : '').padEnd(INDENT - 1)} ${line}`);
}

function itemAsText({ tag, text, details, link }: Item): string[] {
  const rest = [...details, ...(link ? [link] : [])].flatMap((detail) => wrapped(detail));
  return [...wrapped(text, tag), ...rest, ...(rest.length > 0 ? [''] : [])];
}

export function asText({ title, introduction, sections }: Outline): string {
  const parts = sections.map(({ heading, items, footer = '' }) =>
    [heading, '-'.repeat(heading.length), ...items.flatMap(itemAsText), footer].join('\n').trimEnd(),
  );
  return `${[title, introduction.join('\n'), ...parts].join('\n\n')}\n`;
}

function html(text: string): string {
  return escapeMarkup(oneLine(text)).replaceAll('"', '&quot;');
}

/** Styles are inline, since mail programs drop style sheets. Lines are short, since SMTP breaks long ones. */
function itemAsHtml({ tag, text, details, link }: Item): string[] {
  const cell = 'vertical-align:top;padding:4px 12px 4px 0';
  return [
    `<tr><td style="${cell};font-weight:bold;color:${COLOURS[tag] ?? 'inherit'}">${html(tag)}</td>`,
    `<td style="${cell}">${link ? `<a href="${html(link)}">${html(text)}</a>` : html(text)}`,
    ...details.map((detail) => `<div style="opacity:.75;font-size:90%">${html(detail)}</div>`),
    '</td></tr>',
  ];
}

export function asHtml({ title, introduction, sections }: Outline): string {
  return [
    '<!doctype html>',
    '<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">',
    `<title>${html(title)}</title></head>`,
    '<body style="font-family:sans-serif;max-width:50em">',
    `<h1 style="font-size:130%">${html(title)}</h1>`,
    `<p>${introduction.map(html).join('<br>\n')}</p>`,
    ...sections.flatMap(({ heading, items, footer }) => [
      `<h2 style="font-size:110%">${html(heading)}</h2>`,
      '<table style="border-collapse:collapse">',
      ...items.flatMap(itemAsHtml),
      '</table>',
      ...(footer ? [`<p>${html(footer)}</p>`] : []),
    ]),
    '</body></html>\n',
  ].join('\n');
}
