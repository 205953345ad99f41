import type { Run } from './run.js';

/** What most runs of one name have in common. */
export type Traits = Pick<
  Run,
  'kind' | 'by' | 'name' | 'label' | 'identifier' | 'class' | 'type' | 'severity'
>;

/** More than a large fleet has of hosts, resources, labels and descriptions. */
const MOST_SHARED = 20_000;
const texts = new Map<string, string>();
const traitsByName = new Map<string, Traits>();

function remember<Value>(map: Map<string, Value>, key: string, value: Value): Value {
  if (map.size >= MOST_SHARED) map.clear();
  map.set(key, value);
  return value;
}

/** One copy of a text, however many runs have it. */
export function sharedText(text: string): string {
  return texts.get(text) ?? remember(texts, text, text);
}

export function sharedTraits(run: Run): Traits {
  const { kind, by, label, identifier, type, severity } = run;
  const known = traitsByName.get(run.name);
  const isNamedAlike = known?.by === by && known.label === label && known.identifier === identifier;
  if (
    isNamedAlike &&
    known.kind === kind &&
    known.class === run.class &&
    known.type === type &&
    known.severity === severity
  )
    return known;
  const name = known?.name ?? run.name;
  return remember(traitsByName, name, {
    kind,
    by,
    name,
    label: label && sharedText(label),
    identifier: identifier && sharedText(identifier),
    class: run.class,
    type,
    severity,
  });
}
