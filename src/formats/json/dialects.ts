import type { Draft } from '../../entry/entry.js';
import { excerpt, unreadable } from '../../entry/status.js';
import type { ReadContext } from '../context.js';
import { textOf } from './attributes.js';
import { JsonObject, type Dialect } from './dialect.js';
import { clef } from './dialects/clef.js';
import { docker } from './dialects/docker.js';
import { ecs } from './dialects/ecs.js';
import { errptInside } from './dialects/errpt-inside.js';
import { exported } from './dialects/exported.js';
import { gelf } from './dialects/gelf.js';
import { journal } from './dialects/journal.js';
import { log4j } from './dialects/log4j.js';
import { logger } from './dialects/logger.js';
import { loguru } from './dialects/loguru.js';
import { monolog } from './dialects/monolog.js';
import { otel } from './dialects/otel.js';
import { otelRecord } from './dialects/otel-record.js';
import { plain } from './dialects/plain.js';
import { python } from './dialects/python.js';
import { serilog } from './dialects/serilog.js';
import { structlog } from './dialects/structlog.js';
import { windows } from './dialects/windows.js';
import { membersOf } from './exact.js';

/** Tried in order, so the more specific come first. The last accepts any object. */
const DIALECTS: readonly Dialect[] = [
  errptInside,
  otel,
  otelRecord,
  journal,
  clef,
  serilog,
  windows,
  gelf,
  monolog,
  python,
  loguru,
  log4j,
  ecs,
  structlog,
  docker,
  logger,
  exported,
  plain,
];

/** For each key, a bit mask of the dialects that list it. The mask limits DIALECTS to 31 items. */
const BY_MARK = new Map<string, number>();
let unmarked = 0;
for (const [place, { marks }] of DIALECTS.entries()) {
  if (!marks) unmarked |= 1 << place;
  for (const mark of marks ?? []) BY_MARK.set(mark, (BY_MARK.get(mark) ?? 0) | (1 << place));
}

/** Costs one look-up a key, however many dialects there are. */
function dialectOf(object: JsonObject): Dialect | undefined {
  let candidates = unmarked;
  for (const member of object.members) candidates |= BY_MARK.get(member[0]) ?? 0;
  for (; candidates !== 0; candidates &= candidates - 1) {
    const first = DIALECTS[31 - Math.clz32(candidates & -candidates)];
    if (first?.recognises(object)) return first;
  }
  return undefined;
}

/** The entries in one parsed value. Times may also be Dates, and `data` a Uint8Array. */
export function readObject(value: unknown, context: ReadContext, line?: number): Iterable<Draft> {
  const members = membersOf(value);
  const object = members && new JsonObject(members, line);
  const dialect = object && dialectOf(object);
  if (dialect) return dialect.read(object, context);
  throw unreadable(
    `An entry is an object, such as {"description": "..."}, not ${excerpt(textOf(value))}.`,
    line,
  );
}
