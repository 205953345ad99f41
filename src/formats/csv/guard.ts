/**
 * Spreadsheets evaluate a cell that starts with one of these characters, or their full-width forms. An apostrophe
 * in front prevents that. Text that already has apostrophes there gets one more, so that an import can always
 * remove one.
 */
const FORMULA = /^'*(?:[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])/;

export function guarded(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

export function unguarded(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
}
