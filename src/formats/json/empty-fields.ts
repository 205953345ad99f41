import type { Draft } from '../../entry/entry.js';
import { parseLevelName } from '../../entry/severity.js';
import type { ReadContext } from '../context.js';
import type { Attributes } from './attributes.js';
import { FIELD_READERS, type InputField } from './fields.js';

/** Reads a field's value from an attribute's text. Undefined if it does not fit. */
export type TextReader<Field extends InputField> = (text: string) => Draft[Field] | undefined;

export const MAIN_FIELDS: ReadonlySet<InputField> = new Set(['node', 'timestamp', 'severity', 'description']);

/**
 * The fields of a draft that are still empty, and the attributes to fill them from. Nested keys have dotted
 * names by now, so `host.name` is found however it was written.
 */
export class EmptyFields {
  /**
   * Whether a host, time, severity or message was filled in. If not, a dialect must not add `resource` or `pid`
   * either: that would change the draft's hash, and `errlogd import` would store again lines that an earlier
   * release imported.
   */
  wereFound = false;
  /** The first attribute that was meant for the time, and could not be read as one. */
  unreadTime: string | undefined;

  constructor(
    private readonly draft: Draft,
    readonly attributes: Attributes,
    private readonly context: ReadContext,
  ) {}

  isOpen(field: InputField): boolean {
    return this.draft[field] === undefined;
  }

  /** Gives an empty field a value that the dialect worked out. */
  set<Field extends InputField>(field: Field, value: Draft[Field] | undefined): boolean {
    if (value === undefined || value === '' || !this.isOpen(field)) return false;
    this.draft[field] = value;
    this.wereFound ||= MAIN_FIELDS.has(field);
    return true;
  }

  /**
   * Moves the first of these attributes with a valid value into an empty field. A severity must be a name, not a
   * number.
   */
  fill<Field extends InputField>(field: Field, names: readonly string[], read?: TextReader<Field>): void {
    for (const name of names) {
      if (!this.isOpen(field)) return;
      const text = this.attributes.get(name);
      if (!text || (text === 'null' && field !== 'description')) continue;
      if (this.set(field, read ? read(text) : this.#read(field, text))) this.attributes.remove(name);
      else if (field === 'timestamp') this.unreadTime ??= name;
    }
  }

  #read<Field extends InputField>(field: Field, text: string): Draft[Field] | undefined {
    const value =
      field === 'severity' ? parseLevelName(text) : FIELD_READERS.get(field)?.read(text, this.context);
    return value as Draft[Field] | undefined;
  }
}
