/** Compiled regular expressions whose work is counted. This is the only module that relies on the internals of re2js. */

import { RE2JS, RE2Set } from 're2js';
import { spend, spendOnText } from './cost.js';

/** Measured costs, in the units of cost.ts. */
const COST = { test: 300, character: 5, dfaStep: 100, nfaStep: 20 };
const BYTES = { program: 2000, instruction: 300, rune: 8 };

/** The text that re2js knows every match to hold: one string, all of `subs`, or any of them. */
export interface Prefilter {
  type: number;
  str: string;
  subs: Prefilter[];
}

export const PREFILTER = { exact: 1, all: 2, any: 3 };

interface Instruction {
  runes: ArrayLike<number>;
}

interface Engine {
  prog: { inst: Instruction[]; getInst: (index: number) => Instruction | undefined };
  prefilter: Prefilter | null;
  lazyDFA: { stateBudget: number; memBudget: number } | null;
  doExecuteNFA: (input: { endPos: () => number }, ...rest: unknown[]) => unknown;
}

interface SyntaxNode {
  subs: SyntaxNode[];
  runes: ArrayLike<number> | null;
  op: number;
}

const LITERAL_OP = 2;

/** Whether the parsed expression has more than `most` nodes once repeats are written out. It is not compiled. */
export function expandsPast(source: string, most: number): boolean {
  const set = new RE2Set();
  set.add(source);
  const pending = [...(set.regexps as SyntaxNode[])];
  let size = 0;
  for (let node; size <= most && (node = pending.pop()); pending.push(...node.subs))
    size += node.op === LITERAL_OP ? (node.runes?.length ?? 1) : 1;
  return size > most;
}

/**
 * re2js builds a DFA as it reads. A character costs little once its transition is cached, and otherwise a step for
 * each instruction that is live. Some patterns miss the cache at nearly every character, so those steps are counted.
 */
export class Program {
  readonly #compiled: RE2JS;
  readonly #engine: Engine;
  readonly #ownBytes: number;

  /** `shown` is the pattern as its user wrote it. */
  constructor(source: string, shown: string) {
    this.#compiled = RE2JS.compile(source);
    const engine = (this.#engine = this.#compiled.re2() as unknown as Engine);
    const { inst: instructions } = engine.prog;
    engine.prog.getInst = (index) => {
      spend(COST.dfaStep, shown);
      return instructions[index];
    };
    // re2js falls back to an NFA when the DFA outgrows its memory. That cannot be interrupted, so its worst case is charged first.
    const executeNfa = engine.doExecuteNFA.bind(engine);
    engine.doExecuteNFA = (input, ...rest) => {
      spend(COST.nfaStep * instructions.length * input.endPos(), shown);
      return executeNfa(input, ...rest);
    };
    this.#ownBytes = instructions.reduce(
      (sum, { runes }) => sum + BYTES.instruction + BYTES.rune * runes.length,
      BYTES.program,
    );
  }

  get steps(): number {
    return this.#engine.prog.inst.length;
  }

  get prefilter(): Prefilter | null {
    return this.#engine.prefilter;
  }

  /** An estimate of its memory, which grows as its DFA does. */
  get bytes(): number {
    const dfa = this.#engine.lazyDFA;
    return this.#ownBytes + (dfa ? dfa.stateBudget - dfa.memBudget : 0);
  }

  test(text: string): boolean {
    spend(COST.test);
    spendOnText(text, COST.character);
    return this.#compiled.test(text);
  }
}
