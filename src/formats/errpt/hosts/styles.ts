import { BOUNDARY_LINE, HOST, opensEntries } from '../marks.js';
import { looksLikeHost } from './names.js';
import { NODE_SET } from './node-sets.js';

/** How a tool that runs one command on many hosts heads the output of each. */
export interface HostStyle {
  tool: string;
  /**
   * A pattern for each line of the caption. The group `hosts` captures the names; without it the caption only ends
   * the previous output. The group `rest` captures any command output on the same line.
   */
  lines: RegExp[];
  /** Whether a report's section heading could look the same. If so, the name must look like a host name. */
  isAmbiguous?: boolean;
  /** Whether it counts only once another caption of its tool has been seen. */
  needsEarlierCaption?: boolean;
  /** Whether it may come after its host's output, and so first appear under an entry. */
  mayFollow?: boolean;
}

const line = (pattern: string): RegExp => new RegExp(`^(?:${pattern})$`, 's');
const NAMED = String.raw`(?:[\w.-]{1,32}@)?(?<hosts>${HOST})(?::\d{1,5})?`;
const TASK_RESULT = '(?:ok|changed|fatal|failed|skipping)';
/** What ansible.log has before a caption. */
const LOGGED = String.raw`(?:(?:[\d-]{10} [\d:,]{12} )?p=\d{1,9} u=[^|]{1,80}\| {1,2})?`;
const SHORT_RULE = line('-{15,16}');
const UNDERLINE = line('-{4,200}');

export const HOST_STYLES: readonly HostStyle[] = [
  {
    tool: 'ansible',
    lines: [
      line(
        String.raw`${LOGGED}${NAMED} \| (?:CHANGED|SUCCESS|FAILED|UNREACHABLE|SKIPPED|success)!?(?: \| rc=-?\d{1,4})?(?: >>| =>| \| \(stdout\)|:)?(?: (?<rest>.*))?`,
      ),
    ],
  },
  {
    tool: 'ansible',
    lines: [line(String.raw`${LOGGED}${TASK_RESULT}: \[${NAMED}\](?:: \w{1,16}!)?(?: =>)?(?: (?<rest>.*))?`)],
  },
  // A delegated task, whose output may be either host's, and anything else in the brackets.
  { tool: 'ansible', lines: [line(String.raw`${TASK_RESULT}: \[[^\]]{1,600}\](?<rest>.*)`)] },
  {
    tool: 'ansible',
    lines: [line(String.raw`\S{1,300} \| [A-Z]{6,11}!? (?:\| rc=-?\d{1,4} >>|=>)(?<rest>.*)`)],
  },
  { tool: 'ansible', lines: [line(String.raw`${LOGGED}(?:TASK|PLAY|RUNNING HANDLER) (?:\[|RECAP).*`)] },
  {
    tool: 'ansible',
    lines: [line(String.raw`(?<rest>\[(?:DEPRECATION )?WARNING\]: .*|Shared connection to \S+ closed\.)`)],
    needsEarlierCaption: true,
  },
  {
    tool: 'pssh',
    mayFollow: true,
    lines: [
      line(String.raw`\[\d{1,6}\] \d\d:\d\d:\d\d \[(?:SUCCESS|FAILURE)\] (?:${NAMED}|\S+)(?: (?<rest>.*))?`),
    ],
  },
  { tool: 'pssh', lines: [line('(?<rest>Stderr: .*)')], needsEarlierCaption: true },
  // AIX's dshbak, and with -c.
  { tool: 'dshbak', lines: [line(`HOST: (?<hosts>${HOST})`), UNDERLINE] },
  {
    tool: 'dshbak',
    lines: [line('HOSTS:? -{4,200}'), line(String.raw`(?<hosts>[\w., -]{1,4000})`), UNDERLINE],
  },
  // clcmd, of PowerHA and Cluster Aware AIX.
  { tool: 'clcmd', lines: [line('-{20,60}'), line(`NODE (?<hosts>${HOST})`), UNDERLINE] },
  // clush -b, clubak, and the dshbak of pdsh.
  {
    tool: 'clush',
    lines: [SHORT_RULE, line(String.raw`(?<hosts>${NODE_SET})(?: \(\d{1,6}\))?`), SHORT_RULE],
    isAmbiguous: true,
  },
  { tool: 'clush', lines: [line('(?<rest>clush: .*)')], needsEarlierCaption: true },
  {
    tool: 'salt',
    lines: [line(`(?!VPD|WPAR|[A-Z][a-z]+:)(?<hosts>${HOST}):`)],
    isAmbiguous: true,
    needsEarlierCaption: true,
  },
  {
    tool: 'salt',
    lines: [line(`(?<hosts>${HOST}):`), line(String.raw`(?<rest> {4}\S.*)`)],
    isAmbiguous: true,
  },
  { tool: 'salt', lines: [line('(?<rest>ERROR: Minions returned .*)')], needsEarlierCaption: true },
  {
    tool: 'salt --out=yaml',
    lines: [
      line(
        String.raw`(?=(?<hosts>${HOST}): (?:\|-?$|['"](?:IDENTIFIER|-{70}|[0-9A-F]{8} |['"]$)))(?<rest>.*)`,
      ),
    ],
    isAmbiguous: true,
  },
];

/** dsh, pdsh, clush, `pssh -P` and `salt --out=txt` put `host: ` before lines, and Fabric `[host] out: `. */
export const HOST_PREFIX = new RegExp(
  String.raw`^(?:([A-Za-z0-9][\w.,/[\]-]{0,4000})|\[(?:[\w.-]{1,32}@)?(${HOST})\] out):(?: |$)`,
);

/** What a loop's `sed` or `awk`, or `grep` over files named after hosts, may put there instead. */
const LOOSE_PREFIX = new RegExp(
  String.raw`^\[?(?:[\w.-]{1,32}@)?(${HOST})(?:\]:? ?| {0,40}[:|] ?|[,;\t ]|$)`,
);

export interface HostPrefix {
  name: string;
  rest: string;
  /** Whether the prefix is in no known tool's format. If so, the name must look like a host name. */
  isLoose: boolean;
}

/** The name that a line starts with, if it could be a prefix. */
export function hostPrefixOf(text: string): HostPrefix | undefined {
  const strict = HOST_PREFIX.exec(text);
  const [prefix, plain, bracketed = ''] = strict ?? LOOSE_PREFIX.exec(text) ?? [];
  if (prefix === undefined) return undefined;
  return { name: plain ?? bracketed, rest: text.slice(prefix.length), isLoose: !strict };
}

/** Whether a line is the start of a listing behind a host's name. */
export function opensPrefixedEntries(text: string): boolean {
  const prefix = hostPrefixOf(text);
  if (!prefix || !opensEntries(prefix.rest) || BOUNDARY_LINE.test(text)) return false;
  return !prefix.isLoose || looksLikeHost(prefix.name);
}

/** Whether the line could be the first of a caption. */
export function opensHostOutput(text: string): boolean {
  return HOST_STYLES.some(({ lines, needsEarlierCaption }) => !needsEarlierCaption && lines[0]?.test(text));
}
