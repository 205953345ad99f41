import Type, { type TObject, type TProperties } from 'typebox';
import { FILTER_FIELDS, findField, specOf } from '../../entry/fields.js';
import { OUTPUT_FORMATS } from '../../formats/write.js';
import { LOG_NAME } from '../../log/logs.js';

/** A description doubles as the advice in a refusal, so each says what the value may be. */

export const LogName = Type.String({
  pattern: LOG_NAME.source,
  description: 'The name of a log: up to 64 letters, digits, "_", "." or "-". The default log is "system".',
});

export const log = Type.Optional(LogName);

export const tz = Type.Optional(
  Type.String({
    description:
      'An IANA zone or an offset: for times in filters that have none (default UTC), and for errpt output.',
  }),
);

export const format = Type.Optional(
  Type.Enum(OUTPUT_FORMATS, { description: `One of ${OUTPUT_FORMATS.join(', ')}. Overrides Accept.` }),
);

export const fields = Type.Optional(
  Type.Union([Type.String(), Type.Array(Type.String())], {
    description:
      'The keys to send, and the columns of CSV in that order, such as timestamp,node,label. JSON always has `sequence`.',
  }),
);

export const incident = Type.Optional(
  Type.String({ description: 'The id of an incident: only its entries.' }),
);

export const situation = Type.Optional(
  Type.String({ description: 'The id of a situation: only the entries of its incidents.' }),
);

export function sequenceNumber(description: string): Type.TInteger {
  return Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER, description });
}

export function flag(description: string): Type.TOptional<Type.TBoolean> {
  return Type.Optional(Type.Boolean({ description: `true or false. ${description}` }));
}

/** These schemas are only documentation. match/parameters.ts checks the values, and accepts more names. */
function filter(description: string, example?: string): Type.TOptional<Type.TUnknown> {
  return Type.Optional(
    Type.Unknown({ description, 'x-filter': true, ...(example && { examples: [example] }) }),
  );
}

const FILTERS: TProperties = {
  match: filter(
    'A match expression, as text or as a JSON tree. Like the other fields, `tag.NAME`, a tag of the host, is also a parameter.',
    'class = "H" and severity >= err',
  ),
  q: filter(
    'Words that must all occur, in any case, in label, resource, description, detail, symptom, diagnosis or a value of decoded.',
  ),
  since: filter('From this time, inclusive: RFC 3339, a date, epoch seconds, or an age such as 2h.'),
  until: filter('Up to this time, exclusive, in the same forms.'),
  ...Object.fromEntries(
    FILTER_FIELDS.map((field) => {
      const globs = specOf(field).kind === 'text' ? `, and \`${field}~=\` takes globs` : '';
      const rule =
        field === 'severity' ? 'This one or worse' : `A comma list; \`${field}!=\` excludes${globs}`;
      return [field, filter(`${specOf(field).about}. ${rule}.`)];
    }),
  ),
};

/** A route's own parameters, beside those that select entries by these fields. */
export function withFilters<Controls extends TProperties>(
  controls: Controls,
  options: Type.TObjectOptions = {},
  fields: readonly string[] = FILTER_FIELDS,
): TObject<Controls & { log: typeof log; tz: typeof tz }> {
  const own = { ...controls, log, tz };
  const offered = Object.entries(FILTERS).filter(
    ([name]) => !(name in controls) && (!findField(name) || fields.includes(name)),
  );
  return Type.Object({ ...own, ...Object.fromEntries(offered) }, options);
}

/** A schema that refuses any parameter that it does not list. */
export function only<Properties extends TProperties>(
  properties: Properties,
  options: Type.TObjectOptions = {},
): TObject<Properties> {
  return Type.Object(properties, { additionalProperties: false, ...options });
}
