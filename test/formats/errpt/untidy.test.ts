import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { detail, DETAIL, eachLine, follow, HEADER, read, row, RULE, SHORT, SUMMARY } from './support.js';

const linesOf = (text: string) => text.trimEnd().split('\n');
const escapeHtml = (text: string) =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;').replaceAll("'", '&#39;');
const quotedPrintable = (text: string) =>
  eachLine((line) =>
    line
      .replace(/=|\t| $/g, (mark) => `=${mark.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`)
      .replace(/((?:=..|[^=]){60})(?=.)/g, '$1=\n'),
  )(text);
const MAIL = 'From: root@aixprod01.example.com\nSubject: errors\nDate: Wed, 11 Feb 2026 06:00:00 +0000\n';

/** Wraps lines as the `fold` command does, and with `atSpaces` as `fold -s` does. */
const wrap = (width: number, atSpaces: boolean) =>
  eachLine((line) => {
    const parts = [];
    while (line.length > width) {
      const end = (atSpaces && line.lastIndexOf(' ', width - 1) + 1) || width;
      parts.push(line.slice(0, end));
      line = line.slice(end);
    }
    return [...parts, line].join('\n');
  });

const PREFIXES = {
  'quote marks': eachLine((line) => `> ${line}`),
  'ISO times': eachLine((line) => `2026-02-11T06:00:00.1234567Z ${line}`),
  'the times of ts': eachLine((line) => `Feb 11 06:00:00 ${line}`),
  'times in brackets': eachLine((line) => `[06:00:00] ${line}`),
  'the numbers of cat -n': eachLine((line, index) => `${String(index + 1).padStart(6)}\t${line}`),
  'the numbers of grep -n': eachLine((line, index) => `${index + 1}${index % 9 === 0 ? ':' : '-'}${line}`),
  'a level': eachLine((line) => `[INFO] ${line}`),
  bullets: eachLine((line) => `* ${line}`),
  "a CI job's step": eachLine((line, index) => `check\tRun errpt\t06:00:${10 + (index % 50)} ${line}`),
  'the ^M of vi': eachLine((line) => `${line}^M`),
  'the marks of cat -A': eachLine((line) => `${line.replaceAll('\t', '^I')}$`),
  'a box': eachLine((line) => `| ${line.padEnd(90)} |`),
  'comment marks': eachLine((line) => `# ${line}`),
};

const SURROUNDINGS = {
  'fences that touch it': (text) => `\`\`\`root@aixprod01:/ # errpt\n${text.trimEnd()}\`\`\`\nAny idea?\n`,
  'forum tags': (text) => `Look: [code]${text.trimEnd()}[/code] Thanks\n`,
  'a report': (text) => `Daily check\n\n== Errors ==\n${text}\n== Paging ==\n4096MB 2%\n`,
  'a mail': (text) => `${MAIL}\nHello,\n\n${text}-- \nOperations\n`,
  'a quoted-printable mail': (text) =>
    `${MAIL}Content-Type: multipart/mixed; boundary="b1"\n\n--b1\nContent-Transfer-Encoding: quoted-printable\n\n${quotedPrintable(text)}\n--b1--\n`,
  'a web page': (text) => `<html><body><h1>Errors</h1><pre>${escapeHtml(text)}</pre><p>Bye</p></body></html>`,
  'an HTML mail': (text) =>
    `<div>${escapeHtml(text).replaceAll(' ', '&nbsp;').replaceAll('\n', '<br>\n')}</div>`,
  quotes: (text) => `output="${text.trimEnd()}"\n`,
  'an XML element': (text) => `<result>\n<stdout>${text.trimEnd()}</stdout>\n</result>\n`,
  'a JSON string': (text) => JSON.stringify(text),
  'a JSON list': (text) => JSON.stringify(linesOf(text), null, 2),
  'a JSON object': (text) => JSON.stringify({ rc: 0, stdout: text, stdout_lines: linesOf(text) }),
};

const JOINS = {
  'echo without quotes': (text) => `${text.replace(/\s+/g, ' ')}\n`,
  'spaces for newlines': (text) => `${text.replaceAll('\n', ' ')}\n`,
  'a prompt on the same line': (text) =>
    `root@aixprod01:/ # errpt ${text.replace(/\s+/g, ' ')}root@aixprod01:/ #\n`,
  'each paragraph joined': (text) => text.replace(/(?<=.)\n(?=.)/g, ' '),
  'values on the next line': (text) =>
    text.replace(/^(LABEL|IDENTIFIER|Date\/Time|Node Id|Class|Type):\s+/gm, '$1:\n'),
};

/** Joining loses the breaks between the lines of a section. Only a numbered entry or a row keeps its identity. */
const words = (drafts) =>
  drafts.map(({ causes, vpd, detail, symptom, diagnosis, identity, ...fields }) => ({
    ...fields,
    identity: fields.identifier && identity,
    text: [causes?.map(({ kind, text, actions }) => [kind, text, actions]), vpd, detail, symptom, diagnosis]
      .flat(3)
      .join('')
      .replace(/\s/g, ''),
  }));

describe.each([
  ['errpt -a', DETAIL],
  ['errpt -A', SHORT],
  ['a summary', SUMMARY],
  ['rows with no header', SUMMARY.replace(HEADER, '')],
])('%s', (_, text) => {
  const clean = read(text).drafts;

  it.each(Object.entries({ ...PREFIXES, ...SURROUNDINGS }))('is the same with %s', (_, change) => {
    expect(read(change(text)).drafts).toEqual(clean);
  });

  it.each(Object.entries(JOINS))('has the same fields and words after %s', (_, change) => {
    expect(words(read(change(text)).drafts)).toEqual(words(clean));
  });

  it('is the same at any width, or is refused as wrapped', () => {
    for (let width = 1; width <= 90; width += width < 68 ? 3 : 1) {
      for (const atSpaces of [false, true]) {
        let outcome;
        try {
          outcome = words(read(wrap(width, atSpaces)(text)).drafts);
        } catch (error) {
          expect([width, error.message]).toEqual([width, expect.stringContaining('The lines were wrapped')]);
          expect(width).toBeLessThan(81);
          continue;
        }
        expect([width, outcome]).toEqual([width, words(clean)]);
      }
    }
  });

  it('is the same after any mix of these, followed or not, or is refused for what was done', () => {
    const maybe = (table) => fc.option(fc.constantFrom(...Object.keys(table)), { freq: 3 });
    const sorted = (drafts) =>
      words(drafts)
        .map((draft) => JSON.stringify(draft, Object.keys(draft).sort()))
        .sort();
    fc.assert(
      fc.property(
        maybe(JOINS),
        maybe(PREFIXES),
        maybe(SURROUNDINGS),
        fc.boolean(),
        (join, prefix, around, isLive) => {
          const changes = [JOINS[join], PREFIXES[prefix], SURROUNDINGS[around]].filter(Boolean);
          const body = changes.reduce((changed, change) => change(changed), text);
          let drafts;
          try {
            drafts = isLive ? follow(body) : read(body).drafts;
          } catch (error) {
            expect(changes.length).toBeGreaterThan(1);
            expect(error.message).toMatch(/other text around|joined/);
            return;
          }
          expect(sorted(drafts)).toEqual(sorted(clean));
        },
      ),
      { numRuns: 60 },
    );
  });
});

it('parts rows that were joined with nothing between them', () => {
  expect(read(`# errpt${SUMMARY.replace(/ +/g, ' ').replaceAll('\n', '')}`).drafts).toEqual(
    read(SUMMARY).drafts,
  );
});

it.each([';', ',', '|'])('parts rows that were joined with %s', (separator) => {
  expect(read(linesOf(SUMMARY).join(separator)).drafts).toEqual(read(SUMMARY).drafts);
});

it('takes the bold type off one row, and keeps identical rows around it', () => {
  expect(read(`${row()}**${row().trim()}**\n${row()}`)).toEqual(read(row().repeat(3)));
});

it("undoes Markdown's escapes where the label shows them", () => {
  expect(read(DETAIL.replaceAll('_', '\\_')).drafts).toEqual(read(DETAIL).drafts);
});

it('does not take the end of a script for the rest of a row', () => {
  expect(read(`cat <<EOF\n${row()}EOF\n`).drafts).toEqual(read(row()).drafts);
});

it('leaves out the dots that end rows on one line', () => {
  expect(read(`#errpt ${SUMMARY.replace(/\s+/g, ' ')}\u2026`).drafts).toEqual(read(SUMMARY).drafts);
});

it.each([72, 76, 78])('joins sense data again that was wrapped at %i columns', (width) => {
  const text = detail({
    rest: `\nDetail Data\nSENSE DATA\n${`${'0A00 '.repeat(16).trim()}\n`.repeat(2)}0001\n`,
  });
  for (const atSpaces of [false, true]) expect(read(wrap(width, atSpaces)(text))).toEqual(read(text));
});

it('keeps the last character of a row wrapped at 80 columns when following', () => {
  expect(follow(wrap(80, false)(SUMMARY)).map(({ description }) => description)).toContain(
    'The operational quorum state of the acti',
  );
});

it("undoes HTML escapes with no tags around them only where errpt's own wording shows them", () => {
  const core = detail({ rest: "\nDetail Data\nUSER'S PROCESS ID:\n7\nPROGRAM NAME\n<unknown>\n" });
  expect(read(escapeHtml(core))).toEqual(read(core));
  const { drafts, warnings } = read(detail({ rest: '\nDetail Data\nURL\n/a?b&amp;c\n' }));
  expect([drafts[0].detail, warnings]).toEqual([
    'URL\n/a?b&amp;c',
    [expect.stringContaining('HTML escapes')],
  ]);
});

it.each([
  ['a message of errpt', '# errpt\nerrpt: cannot open the error log\n', /^Line 2: There is no errpt entry/],
  ['a header with other text', `${HEADER}nothing today\n`, /^Line 2: There is no errpt entry/],
  ['text on the line of the header', `${HEADER.trim()} nothing today\n`, /no errpt entry/],
  ['a rule', `${RULE}\n`, /no errpt entry/],
  ['tags', '<pre></pre>\n', /no errpt entry/],
  ['errpt -g', `# errpt -g\n${RULE}\nel_sequence      7\n`, /^Line 3: .*errpt -g/],
  ['a base64 mail', `${MAIL}Content-Transfer-Encoding: base64\n\n${btoa(SUMMARY)}\n`, /^Line 4: .*base64/],
  ['a label alone', `${row()}\nLABEL:          SC_DISK_ERR2\n`, /^Line 3: .*whole entry/],
  ['a first entry that starts late', detail().replace(/^[^]*?(?=Date)/, '') + detail(), /^Line 1: .*LABEL:/],
  ["hosts' rows on one line", `db01: ${row().trim()} db02: ${row()}`, /joined/],
  ['a prefix that may be a host', eachLine((line) => `oak ${line}`)(detail()), /other text around/],
  ['prose after joined rows', `${row().trim()} ${row().trim()} and this is what we saw on the day`, /joined/],
])('refuses %s, and never reports success with nothing stored', (_, text, message) => {
  expect(() => read(text)).toThrow(message);
});
