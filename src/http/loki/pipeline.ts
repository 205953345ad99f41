/** The stages that a store cannot run, on one line at a time. */

import { fits } from '../../match/patterns.js';
import { jsonPairs, logfmtPairs } from './extract.js';
import { labelIn, labelName, type LabelSets } from './labels.js';
import { AMOUNT_READERS } from './logql/literals.js';
import { COMPARISONS, type LabelFilter, type Matcher, type Stage } from './logql/syntax.js';

/** The label that marks a line on which a stage failed. */
export const ERROR = '__error__';

export function accepts(matcher: Matcher, value: string): boolean {
  const isMatch =
    'values' in matcher
      ? matcher.values.includes(value)
      : fits({ op: 'matches', value: matcher.pattern }, value);
  return isMatch !== matcher.isNegated;
}

function passes(filter: LabelFilter, labels: LabelSets): boolean {
  switch (filter.kind) {
    case 'and':
      return passes(filter.left, labels) && passes(filter.right, labels);
    case 'or':
      return passes(filter.left, labels) || passes(filter.right, labels);
    case 'text':
      return accepts(filter.matcher, labelIn(labels, filter.matcher.name));
    case 'amount': {
      const text = labelIn(labels, filter.name);
      if (text === '') return false;
      const amount = AMOUNT_READERS[filter.unit](text);
      if (amount !== undefined) return COMPARISONS[filter.op](amount, filter.amount);
      // As in Loki, the line stays, marked, for a filter on the mark to decide.
      if (!labels.parsed.has(ERROR)) labels.parsed.set(ERROR, 'LabelFilterErr');
      return true;
    }
  }
}

function extract(kind: 'json' | 'logfmt', line: string, { stream, metadata, parsed }: LabelSets): void {
  const pairs = kind === 'json' ? jsonPairs(line) : logfmtPairs(line);
  if (!pairs) parsed.set(ERROR, 'JSONParserErr');
  for (const [key, value] of pairs ?? []) {
    let name = labelName(key);
    while (stream.has(name) || metadata.has(name)) name += '_extracted';
    if (value !== '' && !parsed.has(name)) parsed.set(name, value);
  }
}

function prune(kind: 'drop' | 'keep', listed: Matcher[], { stream, metadata, parsed }: LabelSets): void {
  for (const labels of [stream, metadata, parsed]) {
    for (const [name, value] of labels) {
      const isListed = listed.some((matcher) => matcher.name === name && accepts(matcher, value));
      if (kind === 'drop' ? isListed : !isListed && name !== ERROR) labels.delete(name);
    }
  }
}

/** Changes `labels`. False if the line is filtered out. */
export function applyStages(stages: Stage[], line: string, labels: LabelSets): boolean {
  for (const stage of stages) {
    if (stage.kind === 'filter') {
      if (!passes(stage.filter, labels)) return false;
    } else if ('labels' in stage) prune(stage.kind, stage.labels, labels);
    else extract(stage.kind, line, labels);
  }
  return true;
}
