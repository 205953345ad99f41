import type { Command } from 'commander';
import type { IncidentChange, IncidentState } from '../../client/index.js';

/** A subcommand that changes incidents or situations. */
export interface Action {
  name: string;
  /** Left out by the action that only writes a note. */
  state?: IncidentState;
  /** The states of the incidents that it selects by default. */
  appliesTo: IncidentState[];
  help: string;
  /** What it prints when it has done it, and in a dry run. */
  done: string;
  planned: string;
}

// prettier-ignore
export const ACTIONS: Action[] = [
  { name: 'ack', state: 'acknowledged', appliesTo: ['open'], done: 'Acknowledged', planned: 'Would acknowledge',
    help: 'say that someone is on it; its entries are acknowledged too' },
  { name: 'resolve', state: 'resolved', appliesTo: ['open', 'acknowledged'], done: 'Resolved', planned: 'Would resolve',
    help: 'end it; a later repeat opens a new one' },
  { name: 'reopen', state: 'open', appliesTo: ['acknowledged'], done: 'Reopened', planned: 'Would reopen',
    help: 'undo ack or resolve' },
  { name: 'note', appliesTo: ['open', 'acknowledged'], done: 'Wrote a note on', planned: 'Would write a note on',
    help: 'write a note, and leave the state as it is' },
];

export function actionCommand(parent: Command, { name, state, help }: Action): Command {
  const command = parent.command(name).description(help);
  if (name === 'ack') command.alias('acknowledge');
  const note = ['--note <text>', "what is being done; '' removes the note"] as const;
  return state ? command.option(...note) : command.requiredOption(...note);
}

export function changeOf({ state }: Action, note: string | undefined): IncidentChange {
  return { ...(state && { state }), ...(note !== undefined && { note }) };
}

/** A sentence for a thing that the action left in another state than it asked for, or else nothing. */
export function remarkOn({ state: wanted }: Action, state: IncidentState): string {
  return wanted === undefined || state === wanted ? '' : ` It is ${state}.`;
}
