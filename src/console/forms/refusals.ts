import { LogError, messageOf } from '../../entry/status.js';

/** The label of each field of a form, by the name that the API gives it. */
export type Labels = Partial<Record<string, string>>;

/** A sentence that tells a user of the API which route to call. */
const ROUTE_ADVICE = /(?<=^|\. )[^."]*\b(?:GET|POST|PUT|PATCH|DELETE) \/.*?(?:\.(?: |$)|$)/g;
/** A user's own text is matched too, so that it is passed over whole. */
const QUOTED_OR_NAME = /"(?:[^"\\]|\\.)*"|\b([Aa]dd )?([a-z][\w.]*\w)(=[\w/:+-]*)?/g;
/** After a name, these show that it means the parameter and is not an ordinary word. */
const SAID_OF_PARAMETER = /^ (?:cannot|is required|is for|is only|is not|needs|takes|must|")/;

function withLabels(message: string, labels: Labels): string {
  function replace(
    found: string,
    add: string | undefined,
    name: string | undefined,
    value: string | undefined,
    at: number,
  ): string {
    const key = name ?? found.slice(1, -1);
    const label = Object.hasOwn(labels, key) ? labels[key] : undefined;
    if (label === undefined) return found;
    const field = `“${label}”`;
    if (value === undefined) {
      const startsSentence = /(?:^|[.:] )$/.test(message.slice(0, at));
      const isCamelCase = name !== undefined && /[A-Z]/.test(name);
      const isParameter =
        isCamelCase || (startsSentence && SAID_OF_PARAMETER.test(message.slice(at + found.length)));
      return isParameter ? (add ?? '') + field : found;
    }
    if (!add) return value.slice(1) || field;
    const advice = value === '=' ? `fill in ${field}` : `set ${field} to ${value.slice(1)}`;
    return add === 'Add ' ? advice.charAt(0).toUpperCase() + advice.slice(1) : advice;
  }
  return message.replace(QUOTED_OR_NAME, replace);
}

/** An error in the console's words: it names the form's fields in place of parameters, and no routes. */
export function explainError(error: unknown, labels: Labels = {}): string {
  const message = messageOf(error);
  const worded = withLabels(message.replace(ROUTE_ADVICE, '').trim() || message, labels);
  const isInExpression = error instanceof LogError && error.position !== undefined;
  return isInExpression && labels.match ? `“${labels.match}”: ${worded}` : worded;
}
