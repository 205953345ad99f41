import type { Client } from '../client/index.js';
import { oneLine, print } from './terminal.js';
import { parseThreshold, type Threshold } from './thresholds.js';

export const EXIT_CODES = { OK: 0, WARNING: 1, CRITICAL: 2, UNKNOWN: 3 } as const;

type State = keyof typeof EXIT_CODES;

export interface CheckResult {
  state: State;
  text: string;
  performance?: string;
}

export interface Ranges {
  warning?: Threshold;
  critical?: Threshold;
}

/** An item in a check's line: the words that name it, its count, and a sentence about it. */
export interface Finding {
  words: unknown[];
  count: number;
  sentence?: string | undefined;
}

/** These keep the line within the 1,024 bytes that NRPE passes on, with room for the counts around them. */
export const MOST_NAMED = 3;
const NAME_LENGTH = 24;
const FINDINGS_BYTES = 720;

/** Nagios takes whatever follows a `|` as performance data. */
export function lineOf({ state, text, performance }: CheckResult): string {
  const line = `ERRLOG ${state} - ${oneLine(text).replaceAll('|', '/')}`;
  return performance ? `${line} | ${performance}` : line;
}

export function printResult(result: CheckResult): Promise<void> {
  process.exitCode = EXIT_CODES[result.state];
  return print(`${lineOf(result)}\n`);
}

/** Checks that the reply has a count. Otherwise any other JSON service at that URL would look like zero errors. */
export function requireCount({ url }: Client, count: number): void {
  if (!Number.isInteger(count)) throw new Error(`What answers at ${url} is not errlogd. Check the URL.`);
}

/** The state for a count, and the ranges as performance data has them. With neither, any count is a warning. */
export function stateFor(count: number, given: Ranges): { state: State; ranges: string } {
  const { critical, warning = critical ? undefined : parseThreshold('0') } = given;
  const ranges = `${warning?.text ?? ''};${critical?.text ?? ''}`;
  if (critical?.isBreachedBy(count)) return { state: 'CRITICAL', ranges };
  return { state: warning?.isBreachedBy(count) ? 'WARNING' : 'OK', ranges };
}

/** The first few names, shortened. */
export function firstNames(names: string[]): string {
  return [...names.slice(0, MOST_NAMED).map(shortName), ...(names.length > MOST_NAMED ? ['...'] : [])].join(
    ', ',
  );
}

function shortName(word: unknown): string {
  return String(word)
    .replace(/\p{Cc}/gu, ' ')
    .slice(0, NAME_LENGTH)
    .toWellFormed();
}

/** Lists the findings and their decoded summaries, as far as they fit after the text `before`. */
export function describeFindings(findings: Finding[], hasMore: boolean, before = ''): string {
  let room = FINDINGS_BYTES - Buffer.byteLength(before);
  function ifRoom(text: string): string {
    const bytes = Buffer.byteLength(oneLine(text));
    if (bytes > room) return '';
    room -= bytes;
    return text;
  }
  const names = findings.map(({ words, count }) =>
    ifRoom(`${words.filter(Boolean).map(shortName).join(' ') || 'unnamed'} (${count})`),
  );
  const parts = findings.flatMap(({ sentence }, index) => {
    const name = names[index];
    return name ? name + ifRoom(sentence ? ` [${sentence}]` : '') : [];
  });
  if (hasMore || parts.length < findings.length) parts.push('...');
  return parts.length > 0 ? `: ${parts.join(', ')}` : '';
}
