import type { ComponentChildren, VNode } from 'preact';
import type { Entry } from '../../entry/entry.js';
import { ENTRY_FIELDS, FIELDS } from '../../entry/fields.js';
import { useSession } from '../session.js';
import type { ShownZone } from '../time.js';
import { actionsOf, CLASS_NAMES, headline, number } from '../words.js';
import { Link, PickLink } from '../parts/controls.js';
import { DecodedDetail } from './decoded.js';

/** Fields whose lines are kept, each under a heading of its own. */
const TEXTS = {
  diagnosis: 'Diagnostic analysis',
  vpd: 'Vital product data',
  vpdUser: 'User-entered product data',
  detail: 'Detail data',
  symptom: 'Symptom data',
  data: 'Binary data, in base64',
} satisfies Partial<Record<keyof Entry, string>>;

/** Any other field is listed among the facts, so one that is added to the log shows up by itself. */
const SHOWN_ELSEWHERE = [
  ...Object.keys(TEXTS),
  ...[
    'sequence',
    'timestamp',
    'severity',
    'label',
    'description',
    'causes',
    'attributes',
    'acknowledged',
    'note',
  ],
  ...['acknowledgedBy', 'acknowledgedAt', 'replacedBy', 'decoded'],
];
const FACTS = ENTRY_FIELDS.filter((field) => !SHOWN_ELSEWHERE.includes(field));

function Section({ title, children }: { title: string; children: ComponentChildren }): VNode {
  return (
    <section aria-label={title}>
      <h3>{title}</h3>
      {children}
    </section>
  );
}

function factOf(entry: Entry, field: keyof Entry, zone: ShownZone): ComponentChildren {
  const value = entry[field];
  if (field === 'receivedAt') return zone.format(entry.receivedAt);
  if (field === 'replaces') return <Link to={{ entry: String(entry.replaces) }}>#{entry.replaces}</Link>;
  if (field === 'class' && entry.class) return `${entry.class} · ${CLASS_NAMES[entry.class]}`;
  if (field === 'duplicates' && entry.duplicates) {
    const { count, first, last } = entry.duplicates;
    return [number(count), first && `from ${zone.format(first)}`, last && `to ${zone.format(last)}`].join(
      ' ',
    );
  }
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

function Facts({ entry }: { entry: Entry }): VNode {
  const { zone } = useSession();
  const facts = FACTS.filter((field) => entry[field] !== undefined).map((field) => {
    const value = entry[field];
    const fact = factOf(entry, field, zone);
    const canPick = FIELDS[field].kind === 'text' && typeof value === 'string';
    return (
      <div key={field}>
        <dt title={FIELDS[field].about}>{field}</dt>
        <dd>
          {canPick ? (
            <PickLink field={field} value={value}>
              {fact}
            </PickLink>
          ) : (
            fact
          )}
        </dd>
      </div>
    );
  });
  return <dl>{facts}</dl>;
}

const list = (items: string[]): VNode[] => items.map((item, index) => <li key={index}>{item}</li>);

/** What to do first, then why, then the evidence. */
export function EntryFacts({ entry }: { entry: Entry }): VNode {
  const actions = actionsOf(entry);
  const causes = (entry.causes ?? []).filter(({ text }) => text.length > 0);
  const texts = (Object.keys(TEXTS) as (keyof typeof TEXTS)[]).filter((field) => entry[field]);
  return (
    <>
      {actions.length > 0 && (
        <Section title="Recommended actions">
          <ol class="actions">{list(actions)}</ol>
        </Section>
      )}
      {entry.description && entry.description !== headline(entry) && (
        <Section title="Description">
          <pre class="wrapped">{entry.description}</pre>
        </Section>
      )}
      {causes.length > 0 && (
        <Section title="Causes">
          <dl class="causes">
            {causes.map(({ kind, text }, index) => (
              <div key={index}>
                <dt>{kind}</dt>
                <dd>
                  <ul>{list(text)}</ul>
                </dd>
              </div>
            ))}
          </dl>
        </Section>
      )}
      {texts.map((field) => (
        <Section key={field} title={TEXTS[field]}>
          {field === 'detail' && entry.decoded ? (
            <DecodedDetail entry={entry} />
          ) : (
            <pre class={field === 'data' ? 'wrapped' : undefined}>{entry[field]}</pre>
          )}
        </Section>
      ))}
      <Section title="Fields">
        <Facts entry={entry} />
      </Section>
      {entry.attributes && (
        <Section title="Attributes">
          <dl>
            {Object.entries(entry.attributes).map(([name, value]) => (
              <div key={name}>
                <dt>{name}</dt>
                <dd>{value}</dd>
              </div>
            ))}
          </dl>
        </Section>
      )}
    </>
  );
}
