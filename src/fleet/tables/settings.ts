import type { Expression } from '../../match/expression.js';
import type { RuleSet } from '../types.js';
import { Table } from './table.js';

/** The silences and rules that people have made. */

export interface SilenceRow {
  id: string;
  filter: Expression | null;
  /** The scope of the token that made it, which also limits it. */
  scope: Expression | null;
  startsAt: number;
  endsAt: number;
  comment: string | null;
  createdBy: string;
}

export const SILENCES = new Table<SilenceRow>('silences', 1, {
  id: 'plain',
  filter: 'json',
  scope: 'json',
  startsAt: 'plain',
  endsAt: 'plain',
  comment: 'plain',
  createdBy: 'plain',
});

export interface RuleRow {
  id: string;
  /** A rule with a higher place wins. */
  place: number;
  filter: Expression | null;
  settings: RuleSet;
  /** `settings.endsWith`, parsed. */
  endsWith: Expression | null;
  comment: string | null;
  createdBy: string;
  createdAt: number;
}

export const RULES = new Table<RuleRow>('rules', 1, {
  id: 'plain',
  place: 'plain',
  filter: 'json',
  settings: 'json',
  endsWith: 'json',
  comment: 'plain',
  createdBy: 'plain',
  createdAt: 'plain',
});
