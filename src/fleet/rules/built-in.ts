import { CATALOGUE, type KnownError } from '../../catalogue/catalogue.js';
import type { FieldName } from '../../entry/fields.js';
import { evaluate } from '../../match/evaluate.js';
import { allOf, anyOf, type Expression } from '../../match/expression.js';
import { parseExpression } from '../../match/parse.js';
import { printExpression } from '../../match/print.js';
import { blankEntry } from '../../match/scope.js';
import type { RuleSet } from '../types.js';

export const HOST_SILENT = 'HOST_SILENT';
export const HOST_BACK = 'HOST_BACK';

/** A rule in the form that the judge takes. */
export interface JudgingRule {
  id: string;
  filter: Expression | null;
  set: RuleSet;
  /** `set.endsWith`, parsed. Without a name, the ending is known by its text. */
  ending?: { name?: string; filter: Expression } | undefined;
  comment?: string;
}

const is = (field: FieldName, ...value: string[]): Expression => ({ op: 'in', field, value });
const like = (field: FieldName, ...globs: string[]): Expression =>
  anyOf(globs.map((value) => ({ op: 'like', field, value })));
const labelled = (value: string): Expression => ({ op: 'substr', field: 'label', value });

interface Recovery {
  failed: Expression;
  recovered: Expression;
  /** What applies always, and what applies unless --no-builtin-rules is given. */
  set?: RuleSet;
  builtIn: RuleSet;
  comment: string;
}

/** Failures that are known by their words, whatever their label. A summary row has no label, and `errpt -A` no identifier. */
const RECOVERIES = {
  host: {
    failed: is('label', HOST_SILENT),
    recovered: is('label', HOST_BACK),
    set: { idle: 'never' },
    builtIn: { family: 'host' },
    comment: 'The host has stopped reporting. Check that it is up, and run its shipper by hand.',
  },
  path: {
    failed: anyOf([is('identifier', 'DE3B8540'), is('description', 'PATH HAS FAILED')]),
    recovered: anyOf([is('identifier', 'F31FFAC3'), is('description', 'PATH HAS RECOVERED')]),
    builtIn: { severity: 'err', idle: 'never', family: 'storage-path' },
    comment: 'A path to a disk has failed. Check with lspath which paths are left.',
  },
  link: {
    failed: anyOf([
      labelled('LINK_DOWN'),
      is('description', 'ETHERNET DOWN', 'LINK DOWN', 'PHYSICAL LINK DOWN', 'Physical link down'),
    ]),
    recovered: anyOf([
      labelled('LINK_UP'),
      labelled('ENT_RCVRY_EXIT'),
      is('description', 'LINK UP', 'PHYSICAL LINK UP', 'Physical link up'),
      // An adapter prints the same words, as TEMP, when it starts to recover.
      { op: 'and', left: is('type', 'INFO'), right: is('description', 'ETHERNET NETWORK RECOVERY MODE') },
    ]),
    builtIn: { family: 'network' },
    comment: 'A network port has lost its link. Check the cable and the switch port.',
  },
} satisfies Record<string, Recovery>;

/** The ending whose failures are told apart by path. */
export const PATH_ENDING: keyof typeof RECOVERIES = 'path';

const RECOVERY_LIST: [string, Recovery][] = Object.entries(RECOVERIES);

/** These entries are never a problem themselves. */
export const ANY_RECOVERY = anyOf(RECOVERY_LIST.map(([, { recovered }]) => recovered));

const PASSING_ADAPTER_ERRORS: JudgingRule = {
  id: 'builtin:storage-adapter',
  filter:
    allOf([is('type', 'TEMP'), like('resource', 'fcs*', 'fscsi*', 'vscsi*', 'vfchost*', 'vhost*')]) ?? null,
  set: { idle: '1h', family: 'storage-path' },
  comment:
    'A storage adapter had a passing error that the catalogue does not know. Check whether paths failed with it.',
};

/** The catalogue's expressions hold no times. */
const parsed = (text: string): Expression => parseExpression(text, () => NaN);

function catalogueRule({ name, label, identifiers, set, meaning }: KnownError): JudgingRule {
  const filter = anyOf([
    ...(label ? [is('label', label)] : []),
    ...(identifiers.length > 0 ? [is('identifier', ...identifiers)] : []),
  ]);
  const rule = { id: `builtin:${name}`, filter, set, comment: meaning };
  // A detail and a summary row of one error must get the same ending, though a recovery may know only one of them.
  const [recoveryName, recovery] =
    RECOVERY_LIST.find(([, { failed }]) =>
      evaluate(failed, blankEntry({ label, identifier: identifiers[0] })),
    ) ?? [];
  if (recovery) return { ...rule, ending: { name: recoveryName, filter: recovery.recovered } };
  return set.endsWith === undefined ? rule : { ...rule, ending: { filter: parsed(set.endsWith) } };
}

/** By the name of the known error. */
export const CATALOGUE_RULES = new Map(CATALOGUE.map((known) => [known.name, catalogueRule(known)]));

/** The rules that fill in what neither a user's rule nor the catalogue sets. */
export function fallbackRules(builtinRules: boolean): JudgingRule[] {
  return RECOVERY_LIST.map(([name, { failed, recovered, set, builtIn, comment }]): JudgingRule => {
    const alsoEnding = [...CATALOGUE_RULES.values()].flatMap((rule) =>
      builtinRules && rule.ending?.name === name && rule.set.endsWith ? [parsed(rule.set.endsWith)] : [],
    );
    const filter = anyOf([recovered, ...alsoEnding]);
    return {
      id: `builtin:${name}`,
      filter: failed,
      comment,
      ending: { name, filter },
      set: { ...set, ...(builtinRules && builtIn), endsWith: printExpression(filter) },
    };
  });
}

/** These apply only to errors that the catalogue does not know. */
export const UNKNOWN_ERROR_RULES = [PASSING_ADAPTER_ERRORS];

/** Logged once for each boot or crash. */
export const BOOTED = anyOf([
  is('label', 'REBOOT_ID', 'SYS_RESET', 'KERNEL_PANIC', 'DUMP_STATS'),
  is('identifier', '2BFA76F6', '225E3B63', '67145A39'),
]);

/** Also logged when only the error daemon is stopped or started, so they may explain trouble, but end nothing. */
export const MAY_HAVE_RESTARTED = anyOf([
  BOOTED,
  is('label', 'ERRLOG_OFF', 'ERRLOG_ON'),
  is('identifier', '192AC071', '9DBCFDEE'),
]);
