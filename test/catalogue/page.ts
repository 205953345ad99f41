import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { CATALOGUE, TOPICS } from '../../src/catalogue/catalogue.js';
import { SOURCES } from '../../src/catalogue/sources.js';

export const PAGE = fileURLToPath(new URL('../../docs/catalogue.md', import.meta.url));

const SOURCE_NAMES = Object.keys(SOURCES);
const code = (text) => `\`${text}\``;
const count = (test) => CATALOGUE.filter(test).length;

const INTRODUCTION = `<!-- Generated from src/catalogue by \`npm run catalogue\`. Do not edit. -->

# Catalogue of AIX errors

errpt's type letter does not say how bad an error is: a kernel panic is \`TEMP\`, and a full file system is \`INFO\`.
So errlogd has a built-in rule for each of the ${CATALOGUE.length} errors below. The rule says how severe the error's incident is, what
ends it and which family of trouble it belongs to. Your own rules override it, and \`--no-builtin-rules\` turns the catalogue off.

**The judgements and the advice are model-labelled, and were never checked on AIX.** A source confirms only that the label or
identifier exists. For some errors it says nothing more, and the meaning is the model's reading of the name or description.
Where a label and an identifier come from different texts, they were matched by what they describe.

An entry is known by its label, or else by its identifier. Of these errors, ${count(({ label, identifiers }) => label && identifiers.length)} have both, ${count(({ label }) => !label)} only an identifier and
${count(({ identifiers }) => !identifiers.length)} only a label. A summary row has no label, so the last kind is recognised only in \`errpt -a\` and \`errpt -A\`.
Any other error is judged by [its type](filters.md#fields).

| column | says |
| - | - |
| Incident | Its severity, or \`own\` for the entry's own; an incident opens at \`warning\` or worse. \`none\` is routine, and opens nothing. "By" names a key of [\`decoded\`](sense-data.md) that tells incidents apart |
| Ends | The later entry of the same host and resource that ends it, or how long it lasts without a repeat. Blank is the default, \`--incident-idle\` |
| Family | Incidents of one family that begin together can be one situation |

A new entry that states no severity is stored with the catalogue's, if that is worse than its type's. So \`/entries?severity=err\`
finds a kernel panic. An entry's severity is never lowered, and entries that are already stored keep theirs.
`;

const UNKNOWN = `## Left out

No public text was found for the labels of virtual SCSI clients, most Ethernet drivers or SAS RAID adapters. The source of
\`J2_FS_FULL\` prints only the last seven digits of its identifier, and that of \`FCA_ERR4\` does not print its identifier.
`;

function line(row) {
  const { label, identifiers = [], set, endedBy = [], meaning, sources } = row;
  const severity = set.incident === false ? 'none' : (set.severity ?? 'own');
  const idle = { never: 'never by waiting', undefined: [] }[set.idle] ?? `after ${set.idle}`;
  const cells = [
    [label ?? [], identifiers].flat().map(code).join(' '),
    [code(severity), ...(set.by ?? []).map((field) => `by ${code(field.replace('decoded.', ''))}`)].join(' '),
    [endedBy.map(code), idle].flat().join('; '),
    set.family ?? '',
    meaning,
    sources.map((name) => SOURCE_NAMES.indexOf(name) + 1).join(', '),
  ];
  return `| ${cells.join(' | ')} |\n`;
}

const HEAD =
  '| Error | Incident | Ends | Family | What it means, and what to check first | [Sources](#sources) |\n|-|-|-|-|-|-|\n';

export async function cataloguePage() {
  const topics = TOPICS.map(({ title, rows }) => `## ${title}\n\n${HEAD}${rows.map(line).join('')}`);
  const sources = Object.values(SOURCES).map(
    ({ title, url }, index) => `${index + 1}. ${url ? `[${title}](${url})` : title}\n`,
  );
  const text = [INTRODUCTION, ...topics, UNKNOWN, `## Sources\n\n${sources.join('')}`].join('\n');
  return format(text, { ...(await resolveConfig(PAGE)), parser: 'markdown' });
}
