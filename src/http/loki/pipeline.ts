/** The stages that no match expression can stand for. They are applied to one line at a time. */

import { spend, spendOnText } from '../../match/cost.js';
import { fits } from '../../match/patterns.js';
import { jsonPairs, logfmtPairs } from './extract.js';
import { labelIn, labelName, type LabelSets } from './labels.js';
import { AMOUNT_READERS } from './logql/literals.js';
import { COMPARISONS, type LabelFilter, type Matcher, type Stage } from './logql/syntax.js';

/** The label that marks a line on which a stage failed. */
export const ERROR = '__error__';

/** Measured costs, in the units of match/cost.ts. */
const COST = { parsedCharacter: 20, label: 300, comparison: 10 };

export function accepts(matcher: Matcher, value: string): boolean {
  if ('values' in matcher) spend(COST.comparison * matcher.values.length);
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
      spendOnText(text, COST.parsedCharacter);
      const amount = AMOUNT_READERS[filter.unit](text);
      if (amount !== undefined) return COMPARISONS[filter.op](amount, filter.amount);
      // As in Loki, the line is kept and labelled, so that a later filter on __error__ can drop it.
      if (!labels.parsed.has(ERROR)) labels.parsed.set(ERROR, 'LabelFilterErr');
      return true;
    }
  }
}

function extract(kind: 'json' | 'logfmt', line: string, { stream, metadata, parsed }: LabelSets): void {
  spendOnText(line, COST.parsedCharacter);
  const pairs = kind === 'json' ? jsonPairs(line) : logfmtPairs(line);
  if (!pairs) parsed.set(ERROR, 'JSONParserErr');
  for (const [key, value] of pairs ?? []) {
    spend(COST.label);
    let name = labelName(key);
    while (stream.has(name) || metadata.has(name)) name += '_extracted';
    if (value !== '' && !parsed.has(name)) parsed.set(name, value);
  }
}

function prune(kind: 'drop' | 'keep', listed: Matcher[], { stream, metadata, parsed }: LabelSets): void {
  for (const labels of [stream, metadata, parsed]) {
    spend(COST.comparison * labels.size * listed.length);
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
