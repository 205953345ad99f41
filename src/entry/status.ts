/** liberrlog's status codes, then errno names for the failures that AIX has no code for. */
const STATUS_TEXT = {
  LE_ERR_INVARG: 'Invalid argument',
  LE_ERR_NOFILE: 'No such log',
  LE_ERR_INVFILE: 'Not an error log',
  LE_ERR_NOMEM: 'Out of memory',
  LE_ERR_NOWRITE: 'The log is not open for writing',
  LE_ERR_IO: 'Input or output failed',
  LE_ERR_DONE: 'No such entry',
  E2BIG: 'Too costly',
  EACCES: 'Permission denied',
  EAGAIN: 'Busy, try again',
  EBUSY: 'In use',
  EEXIST: 'Already exists',
  ENAMETOOLONG: 'File name too long',
  ENOENT: 'No such file or directory',
  ENOSPC: 'No space left on device',
  ENOTDIR: 'Not a directory',
  EISDIR: 'Is a directory',
  EROFS: 'Read-only file system',
} as const;

export type StatusCode = keyof typeof STATUS_TEXT;

/** In AIX's order, so that index + 1 is the number that liberrlog returns. */
const AIX_CODES: readonly StatusCode[] = [
  'LE_ERR_INVARG',
  'LE_ERR_NOFILE',
  'LE_ERR_INVFILE',
  'LE_ERR_NOMEM',
  'LE_ERR_NOWRITE',
  'LE_ERR_IO',
  'LE_ERR_DONE',
];

const HTTP_STATUS: Partial<Record<StatusCode, number>> = {
  LE_ERR_INVARG: 400,
  LE_ERR_NOFILE: 404,
  LE_ERR_DONE: 404,
  E2BIG: 400,
  EACCES: 403,
  EEXIST: 409,
  EAGAIN: 503,
  ENOSPC: 507,
};

export function isStatusCode(code: unknown): code is StatusCode {
  return typeof code === 'string' && Object.hasOwn(STATUS_TEXT, code);
}

/** The text for a status, given by name or by liberrlog's number. */
export function statusText(status: StatusCode | number): string {
  if (status === 0) return 'Success';
  const code = typeof status === 'number' ? AIX_CODES[status - 1] : status;
  return isStatusCode(code) ? STATUS_TEXT[code] : `Unknown status ${status}`;
}

export interface LogErrorOptions {
  /** The HTTP status, where the code's usual one does not fit. */
  status?: number | undefined;
  /** The line of the input at fault, from 1. */
  line?: number | undefined;
  /** The character of a match expression at fault, from 1. */
  position?: number | undefined;
  cause?: unknown;
}

/** Every failure that errlogd reports on purpose. The message says what to do about it. */
export class LogError extends Error {
  override name = 'LogError';
  readonly code: StatusCode;
  readonly status: number;
  declare readonly line?: number;
  declare readonly position?: number;

  constructor(code: StatusCode, message: string, options: LogErrorOptions = {}) {
    super(message, options.cause === undefined ? {} : { cause: options.cause });
    this.code = code;
    this.status = options.status ?? HTTP_STATUS[code] ?? 500;
    if (options.line !== undefined) this.line = options.line;
    if (options.position !== undefined) this.position = options.position;
  }
}

function refusal(status: number, message: string, line: number | undefined): LogError {
  const text = line === undefined ? message : `Line ${line}: ${message}`;
  return new LogError('LE_ERR_INVARG', text, { status, line });
}

/** A wrong parameter or argument (400). */
export function invalid(message: string): LogError {
  return new LogError('LE_ERR_INVARG', message);
}

/** Input that cannot be read as entries (422). */
export function unreadable(message: string, line?: number): LogError {
  return refusal(422, message, line);
}

/** Input past one of the size limits (413). */
export function tooLarge(message: string, line?: number): LogError {
  return refusal(413, message, line);
}

export function noSuchLog(name: string): LogError {
  return new LogError('LE_ERR_NOFILE', `There is no log named "${name}". PUT /logs/${name} creates it.`);
}

export function logExists(name: string): LogError {
  return new LogError('EEXIST', `A log named "${name}" already exists.`);
}

/** A user's text, quoted and cut short, for use inside a message. */
export function excerpt(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 77)}...` : text);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
