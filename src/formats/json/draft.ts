import type { Draft } from '../../entry/entry.js';
import { LIMITS } from '../../entry/limits.js';
import { excerpt, unreadable } from '../../entry/status.js';
import type { ReadContext } from '../context.js';
import { Attributes, textOf } from './attributes.js';
import { membersOf, type Member } from './exact.js';
import {
  COPIED_READERS,
  FIELD_READERS,
  ASSIGNED_AGAIN,
  type InputField,
  type ValueReader,
} from './fields.js';
import { EmptyFields, MAIN_FIELDS } from './empty-fields.js';
import {
  isCustomLevel,
  LOGGER_MARKS,
  NEVER_FROM_LOGGERS,
  readLevel,
  readLoggedError,
  ALIASES,
} from './loggers.js';

/** Our own names in another case, such as PowerShell's `Severity`. */
const BY_LOWER_CASE = new Map(
  [...FIELD_READERS.keys()].map((name) => [name.toLowerCase(), name as InputField]),
);
const MOST_LEVELS = 8;
const LOOKS_LIKE_DATE = /^\d{4}-\d\d-\d\d/;

function isEmpty(value: unknown): boolean {
  return (
    value === null || value === undefined || value === '' || (Array.isArray(value) && value.length === 0)
  );
}

/**
 * Who wrote an object, which decides how strictly it is read. `person`: our field names are meant, so a bad value
 * is refused. `logger`: the names may mean something else, so a bad value becomes an attribute. `schema`: the
 * dialect has its own keys for message, time and level, so ours are treated as application data. `errlogd`: an
 * export, which gets no defaults.
 */
export type Author = 'person' | 'logger' | 'schema' | 'errlogd';

/** A dialect's callback, which fills the fields that the common rules left empty. */
export type Filler = (empty: EmptyFields) => void;

const SET_BY_SCHEMA = new Set(['description', 'timestamp', 'severity']);

/** Sorts the members of one object into fields and attributes. docs/json-input.md gives the rules. */
class DraftBuilder {
  readonly #draft: Draft = {};
  /** #draft again, typed for writing by field name. Each ValueReader returns its field's type. */
  readonly #fields: Partial<Record<InputField, unknown>> = this.#draft;
  readonly #attributes = new Attributes();
  readonly #fromLogger: boolean;
  readonly #isCopy: boolean;
  #levelsTried = 0;

  constructor(
    private readonly members: Member[],
    private readonly author: Author,
    private readonly context: ReadContext,
    private readonly line: number | undefined,
  ) {
    this.#fromLogger = author === 'logger' || author === 'schema';
    this.#isCopy = author === 'errlogd';
  }

  build(fill: Filler | undefined): Draft {
    const draft = this.#draft;
    const others: Member[] = [];
    for (const member of this.members) if (!this.#takeOwn(member[0], member[1])) others.push(member);
    const left = others.length > 0 ? this.#placeOthers(others) : others;
    if (fill) this.#fillEmpty(fill, left);
    if (this.author !== 'schema') for (const [key, value] of left) this.#refuseIfPlainlyWrong(key, value);
    if (draft.description === undefined && draft.label === undefined && !this.#fromLogger && !this.#isCopy) {
      throw unreadable(
        'The entry says nothing. Give it a "description" (or "message") or a "label".',
        this.line,
      );
    }
    if (this.#attributes.values) draft.attributes = this.#attributes.values;
    if (this.context.node !== undefined && !this.#isCopy) draft.node ??= this.context.node;
    if (this.line !== undefined) draft.line = this.line;
    // Not enumerable, so that it stays out of the draft's JSON, which `errlogd import` hashes for an identity.
    if (this.#isCopy) Object.defineProperty(draft, 'isCopy', { value: true });
    return draft;
  }

  #fillEmpty(fill: Filler, left: Member[]): void {
    const empty = new EmptyFields(this.#draft, this.#attributes, this.context);
    const isMarked = LOGGER_MARKS.some(
      (mark) => this.#attributes.get(mark) !== undefined || this.members.some(([key]) => key === mark),
    );
    fill(empty);
    // A script may use one logger-style key by chance. Its `Timestamp` or `host` should still fill our fields.
    if (this.author === 'logger' && !isMarked) {
      for (const [key] of left) {
        const name = key.toLowerCase();
        const field = name === 'host' ? 'node' : BY_LOWER_CASE.get(name);
        if (field && MAIN_FIELDS.has(field)) empty.fill(field, [key]);
      }
    }
    if (empty.unreadTime !== undefined && empty.isOpen('timestamp'))
      this.#warnOfKept(empty.unreadTime, 'timestamp');
  }

  #warnOfKept(key: string, field: string): void {
    this.context.warn(`A "${key}" that is not a ${field} was kept as an attribute.`);
  }

  /** Takes a key that has one of our own names. False leaves it for #placeOthers. */
  #takeOwn(key: string, value: unknown): boolean {
    const reader = FIELD_READERS.get(key) ?? (this.#isCopy ? COPIED_READERS.get(key) : undefined);
    if (!reader) return this.#takeReserved(key, value);
    if (this.#fromLogger && NEVER_FROM_LOGGERS.has(key)) return false;
    if (this.author === 'schema' && SET_BY_SCHEMA.has(key)) return false;
    if (isEmpty(value)) return true;
    const field = key as InputField;
    if (this.#fields[field] !== undefined) return false;
    const read = reader.read(value, this.context);
    if (!this.#fromLogger) {
      if (read === undefined) throw this.#wrongValue(key, value, reader);
    } else if (read === undefined || !this.#isMeantForUs(field, value, read)) {
      return false;
    }
    this.#fields[field] = read;
    return true;
  }

  /** Whether a logger's value is meant for our field: `type: "INFO"` is, but `type: "info"` is application data. */
  #isMeantForUs(field: InputField, value: unknown, read: unknown): boolean {
    if (field === 'class' || field === 'type' || field === 'identifier') return read === value;
    return typeof read !== 'string' || !Array.isArray(value);
  }

  #takeReserved(key: string, value: unknown): boolean {
    if (this.#isCopy && ASSIGNED_AGAIN.has(key)) return true;
    if (key === '$identity') {
      const fits = typeof value === 'string' && value !== '' && value.length <= LIMITS.keyLength;
      if (!fits || this.#draft.identity !== undefined) {
        throw unreadable(`"$identity" takes one string of 1 to ${LIMITS.keyLength} characters.`, this.line);
      }
      this.#draft.identity = value;
      return true;
    }
    if (key !== 'attributes') return false;
    const members = isEmpty(value) ? [] : membersOf(value);
    for (const [name, item] of members ?? []) this.#attributes.addNested(name, item);
    return members !== undefined;
  }

  /** Returns the members that filled no field. */
  #placeOthers(others: Member[]): Member[] {
    // pino writes the message last, after any `msg` among the application's values.
    let message: Member | undefined;
    for (const member of others) if (member[0] === 'msg') message = member;
    const left: Member[] = [];
    for (const member of others) {
      const isEarlierMessage = member[0] === 'msg' && member !== message;
      if (isEarlierMessage || !this.#takeAlias(member[0], member[1])) left.push(member);
    }
    for (const [key, value] of left) if (!this.#takeError(key, value)) this.#attributes.addNested(key, value);
    return left;
  }

  #takeAlias(key: string, value: unknown): boolean {
    if (this.author === 'schema') return false;
    const exact = ALIASES.get(key);
    const name = exact ? key : key.toLowerCase();
    const field = exact ?? ALIASES.get(name) ?? (this.#fromLogger ? undefined : BY_LOWER_CASE.get(name));
    if (field === undefined || this.#fields[field] !== undefined) return false;
    if (isEmpty(value)) return field === 'description';
    // In a logger's line, `host` is often the remote end of a request, and `time: 0` a duration.
    if ((name === 'host' && this.#fromLogger) || (field === 'timestamp' && value === 0)) return false;
    const isLevel = field === 'severity' && name !== 'severity';
    // readLevel scans every member, so the number of tries is capped to keep repeated keys from costing quadratic time.
    if (isLevel && ++this.#levelsTried > MOST_LEVELS) return false;
    const read = isLevel
      ? readLevel(key, value, this.members)
      : FIELD_READERS.get(field)?.read(value, this.context);
    if (read === undefined) return false;
    this.#fields[field] = read;
    return !(isLevel && isCustomLevel(value));
  }

  /** The stack of a logged error is the entry's detail. */
  #takeError(key: string, value: unknown): boolean {
    const isErrorKey = key === 'err' || key === 'error';
    const error = isErrorKey && this.#draft.detail === undefined ? readLoggedError(value) : undefined;
    if (!error) return false;
    this.#draft.detail = error.stack;
    if (error.message !== undefined) this.#draft.description ??= error.message;
    for (const [name, item] of error.rest) this.#attributes.addNested(`${key}.${name}`, item, 1);
    return true;
  }

  /** Falling back to the default severity or the time of receipt would misread the entry. */
  #refuseIfPlainlyWrong(key: string, value: unknown): void {
    const field = ALIASES.get(key) ?? key;
    if ((field !== 'severity' && field !== 'timestamp') || this.#fields[field] !== undefined) return;
    const reader = FIELD_READERS.get(field);
    if (!reader || isEmpty(value)) return;
    if (
      key === field ||
      (field === 'timestamp' && typeof value === 'string' && LOOKS_LIKE_DATE.test(value))
    ) {
      throw this.#wrongValue(key, value, reader);
    }
    this.#warnOfKept(key, field);
  }

  #wrongValue(key: string, value: unknown, { wanted }: ValueReader): Error {
    const advice = 'Correct it, or move it into "attributes" if it means something else.';
    return unreadable(`"${key}" takes ${wanted}, not ${excerpt(textOf(value))}. ${advice}`, this.line);
  }
}

/** Makes one entry of members. */
export function buildDraft(
  members: Member[],
  author: Author,
  context: ReadContext,
  line?: number,
  fill?: Filler,
): Draft {
  return new DraftBuilder(members, author, context, line).build(fill);
}
