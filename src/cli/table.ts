import { Option, type Command } from 'commander';
import { zoneOption } from './local-zone.js';
import { oneLine, print } from './terminal.js';

const CELL_CHARACTERS = 80;

/** A column's heading, and its text for one item. */
export type Columns<Item> = Record<string, (item: Item) => string | number | null | undefined>;

export function cell(text = '-'): string {
  return oneLine(
    text.length > CELL_CHARACTERS ? `${text.slice(0, CELL_CHARACTERS - 3).toWellFormed()}...` : text,
  );
}

/** Formats an aligned table with a heading. Only the last column may be long, since it shifts no other. */
export function table<Item>(items: Item[], columns: Columns<Item>, lastCell = oneLine): string[] {
  const texts = Object.values(columns);
  const rowOf = (item: Item): string[] =>
    texts.map((text, column) =>
      (column === texts.length - 1 ? lastCell : cell)(String(text(item) ?? '') || '-'),
    );
  const rows = [Object.keys(columns), ...items.map(rowOf)];
  const widths = texts.map((_, column) =>
    rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0),
  );
  return rows.map((row) =>
    row
      .map((text, column) => text.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

export interface ListOptions {
  json?: boolean;
  tz?: string;
}

export function jsonOption(): Option {
  return new Option('--json', 'print one JSON object a line');
}

export function withListing(command: Command): Command {
  return command.addOption(jsonOption()).addOption(zoneOption('the zone to show times in'));
}

export function printJson(items: object[]): Promise<void> {
  return print(items.map((item) => `${JSON.stringify(item)}\n`).join(''));
}

/** A table, or `none` if it would be empty; or JSON if that was asked for. */
export function printList<Item extends object>(
  items: Item[],
  columns: Columns<Item>,
  none: string,
  { json }: ListOptions,
): Promise<void> {
  if (json) return printJson(items);
  return print(`${items.length > 0 ? table(items, columns).join('\n') : none}\n`);
}
