import { hash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { knownError } from '../../catalogue/catalogue.js';
import type { Entry } from '../../entry/entry.js';
import type { FieldName } from '../../entry/fields.js';
import { severityBefore, type Severity } from '../../entry/severity.js';
import { parseDuration } from '../../formats/time/instant.js';
import { evaluate, valueOf } from '../../match/evaluate.js';
import { isConnective, type Expression } from '../../match/expression.js';
import { printExpression } from '../../match/print.js';
import { evaluateStored } from '../../match/stored.js';
import { UNKNOWN_PATH, type Identity } from '../tables/incidents.js';
import type { RuleRow } from '../tables/settings.js';
import type { RuleSet } from '../types.js';
import * as BuiltIn from './built-in.js';
import type { JudgingRule } from './built-in.js';

/** Incidents tell texts apart by this many characters, which keeps their rows and indexes small. */
export const LONGEST_TEXT = 255;

export interface JudgeOptions {
  builtinRules: boolean;
  /** How long an incident stays open with no repeat, unless a rule says otherwise. */
  idleMs: number;
}

/** What the rules make of one entry. */
export interface Judgement {
  isProblem: boolean;
  severity: Severity;
  identity: Identity;
  /** The name of the endings that answer it. */
  ending: string | null;
  /** Null for never. */
  idleMs: number | null;
  family: string | null;
  /** The ids of the rules that set something. */
  rules: string[];
}

/** The rules and endings that an entry with some label and identifier may match. */
interface Candidates {
  /** The one that wins comes first. */
  rules: JudgingRule[];
  endings: [name: string, filter: Expression][];
}

export function shortened(text = ''): string {
  if (text.length < LONGEST_TEXT) return text;
  const isMidPair = /[\ud800-\udbff]/.test(text.charAt(LONGEST_TEXT - 1));
  return text.slice(0, LONGEST_TEXT + Number(isMidPair));
}

export function shortHash(...parts: unknown[]): string {
  return hash('sha256', JSON.stringify(parts), 'base64url').slice(0, 16);
}

export function pathOf({ decoded, detail = '' }: Entry): string {
  return decoded?.path ?? /\bPATH ID\s{1,40}(\d{1,9})\b/.exec(detail)?.[1] ?? UNKNOWN_PATH;
}

/** A number is any hex digits with a decimal one among them, so that addresses and ids count too. */
function masked(description = ''): string {
  return description.replace(/[0-9a-f]+/gi, (digits) => (/\d/.test(digits) ? '0' : digits));
}

function identityOf(entry: Entry, by: string[] = []): Identity {
  const namedBy = entry.identifier ? 'identifier' : entry.label ? 'label' : 'description';
  const values = by.map(
    (field) => [field, shortened(String(valueOf(entry, field as FieldName) ?? ''))] as const,
  );
  return {
    node: shortened(entry.node),
    resource: shortened(entry.resource),
    namedBy,
    name: shortened(namedBy === 'description' ? masked(entry.description) : entry[namedBy]),
    byValues: values.length > 0 ? Object.fromEntries(values) : null,
  };
}

/** False when the entry's label and identifier alone rule a match out. */
function mayMatch(filter: Expression | null, entry: Entry): boolean {
  if (!filter) return true;
  if (isConnective(filter) && filter.op !== 'xor') {
    const [left, right] = [mayMatch(filter.left, entry), mayMatch(filter.right, entry)];
    return filter.op === 'and' ? left && right : left || right;
  }
  const isByName =
    (filter.op === 'eq' || filter.op === 'in') && ['label', 'identifier'].includes(filter.field);
  return !isByName || evaluate(filter, entry);
}

function endingNameOf({ name, filter }: NonNullable<JudgingRule['ending']>): string {
  return name ?? shortHash(printExpression(filter));
}

function judgingRuleOf({ id, filter, settings, endsWith }: RuleRow): JudgingRule {
  return { id, filter, set: settings, ending: endsWith ? { filter: endsWith } : undefined };
}

/** Applies a log's rules, and the built-in ones, to entries. */
export class Judge {
  readonly #own: JudgingRule[];
  readonly #builtinRules: boolean;
  readonly #idleMs: number;
  readonly #fallbacks: JudgingRule[];
  readonly #endingNames = new Map<JudgingRule, string>();
  readonly #endings = new Map<string, Expression>();
  readonly #candidates = new LRUCache<string, Candidates>({ max: 2000 });

  constructor(rules: RuleRow[], { builtinRules, idleMs }: JudgeOptions) {
    this.#idleMs = idleMs;
    this.#own = rules.toSorted((a, b) => b.place - a.place).map(judgingRuleOf);
    this.#builtinRules = builtinRules;
    this.#fallbacks = BuiltIn.fallbackRules(builtinRules);
    // The fallbacks come last, since they have the whole filter for the endings that they name.
    for (const rule of [
      ...this.#own,
      ...(builtinRules ? BuiltIn.CATALOGUE_RULES.values() : []),
      ...this.#fallbacks,
    ]) {
      if (!rule.ending) continue;
      const name = endingNameOf(rule.ending);
      this.#endingNames.set(rule, name);
      this.#endings.set(name, rule.ending.filter);
    }
  }

  /** In the order in which they win. */
  get builtIn(): JudgingRule[] {
    return this.#builtinRules
      ? [...BuiltIn.CATALOGUE_RULES.values(), ...this.#fallbacks, ...BuiltIn.UNKNOWN_ERROR_RULES]
      : this.#fallbacks;
  }

  judge(entry: Entry): Judgement {
    const set: RuleSet = {};
    const rules: string[] = [];
    let ending: string | undefined;
    for (const rule of this.#candidatesFor(entry).rules) {
      if (rule.filter && !evaluateStored(rule.filter, entry)) continue;
      const { endsWith, ...others } = rule.set;
      const unset = Object.entries(others).filter(([key]) => !(key in set));
      if (unset.length > 0 || (ending === undefined && rule.ending)) rules.push(rule.id);
      Object.assign(set, Object.fromEntries(unset));
      ending ??= this.#endingNames.get(rule);
    }
    const { severity = entry.severity, idle, family = null } = set;
    return {
      isProblem:
        severityBefore(severity, 'warning') && (set.incident ?? !evaluate(BuiltIn.ANY_RECOVERY, entry)),
      severity,
      identity: identityOf(entry, set.by),
      ending: ending ?? null,
      idleMs: idle === undefined ? this.#idleMs : (parseDuration(idle) ?? null),
      family,
      rules,
    };
  }

  /** The names of the endings that the entry is, for its own host and resource. */
  endingsOf(entry: Entry): string[] {
    return this.#candidatesFor(entry).endings.flatMap(([name, filter]) =>
      evaluateStored(filter, entry) ? name : [],
    );
  }

  /** Whether the entry shows that its host has booted, which ends the failures of its paths. */
  isBoot(entry: Entry): boolean {
    return this.#builtinRules && evaluate(BuiltIn.BOOTED, entry);
  }

  /** Most rules name a label or an identifier, so an entry is tested against only a few of them. */
  #candidatesFor(entry: Entry): Candidates {
    const key = `${entry.identifier ?? ''} ${entry.label ?? ''}`;
    let candidates = this.#candidates.get(key);
    if (candidates) return candidates;
    const known = BuiltIn.CATALOGUE_RULES.get(knownError(entry)?.name ?? '');
    const builtIn = known
      ? [known, ...this.#fallbacks]
      : [...this.#fallbacks, ...BuiltIn.UNKNOWN_ERROR_RULES];
    const rules = [...this.#own, ...(this.#builtinRules ? builtIn : this.#fallbacks)];
    candidates = {
      rules: rules.filter(({ filter }) => mayMatch(filter, entry)),
      endings: [...this.#endings].filter(([, filter]) => mayMatch(filter, entry)),
    };
    if (key.length < LONGEST_TEXT) this.#candidates.set(key, candidates);
    return candidates;
  }
}
