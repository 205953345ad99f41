import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { EntryClass, Stats } from '../../client/index.js';
import { LIMITS } from '../../entry/limits.js';
import { SEVERITIES, type Severity } from '../../entry/severity.js';
import { filterOf } from '../filter.js';
import { useStats } from '../service/load.js';
import { useSession } from '../session.js';
import { togglePick } from '../view.js';
import { CLASS_NAMES, number } from '../words.js';
import { Failure, SeverityMark } from '../parts/controls.js';

const FACETS = { node: 'Host', severity: 'Severity', class: 'Class', label: 'Label' };
const FEW = 8;
const MANY = 200;

type FacetField = keyof typeof FACETS;

interface FacetCount {
  value: string;
  count: number;
  bySeverity: Map<unknown, number>;
}

/** A picked value is listed even when nothing has it, so that it can be unpicked. */
function facetCountsOf(field: FacetField, groups: Stats['groups'], picked: string[]): FacetCount[] {
  const blank = (value: string): FacetCount => ({ value, count: 0, bySeverity: new Map() });
  const tallies = new Map(picked.map((value) => [value, blank(value)]));
  for (const { key, count } of groups) {
    const value = String(key[field] ?? '');
    const tally = tallies.get(value) ?? blank(value);
    tally.count += count;
    tally.bySeverity.set(key.severity, count);
    tallies.set(value, tally);
  }
  const rank = ({ value, count }: FacetCount): number =>
    field === 'severity' ? SEVERITIES.indexOf(value as Severity) : value ? -count : 1;
  return [...tallies.values()].sort((a, b) => rank(a) - rank(b) || a.value.localeCompare(b.value));
}

function nameOf(field: FacetField, value: string): VNode | string {
  if (value === '') return <span class="muted">none</span>;
  if (field === 'severity') return <SeverityMark severity={value as Severity} />;
  return field === 'class' && value in CLASS_NAMES ? CLASS_NAMES[value as EntryClass] : value;
}

function SeverityBar({ tally, most }: { tally: FacetCount; most: number }): VNode {
  const parts = SEVERITIES.filter((severity) => tally.bySeverity.has(severity)).map((severity) => (
    <i
      key={severity}
      data-severity={severity}
      style={{ width: `${(100 * (tally.bySeverity.get(severity) ?? 0)) / most}%` }}
    />
  ));
  return <span class="bar">{parts}</span>;
}

function Facet({ field }: { field: FacetField }): VNode {
  const { view, go } = useSession();
  const [isLong, setIsLong] = useState(false);
  const [sought, setSought] = useState('');
  // A facet leaves its own picks out, to show what picking another value would add.
  const { value: stats, error } = useStats({
    ...filterOf(view, { [field]: [] }),
    by: field === 'node' ? 'node,severity' : field,
    limit: LIMITS.statsGroups,
  });
  const picked = view.picks[field] ?? [];
  const tallies = facetCountsOf(field, stats?.groups ?? [], picked);
  const most = Math.max(1, ...tallies.map(({ count }) => count));
  const hasMore = tallies.length > FEW + 2;
  const found = tallies.filter(({ value }) => !isLong || value.toLowerCase().includes(sought.toLowerCase()));
  const listed = found.filter(
    ({ value }, index) => !hasMore || index < (isLong ? MANY : FEW) || picked.includes(value),
  );
  return (
    <fieldset class="facet">
      <legend>{FACETS[field]}</legend>
      {error !== undefined && <Failure error={error} />}
      {isLong && (
        <input
          aria-label={`Find a ${FACETS[field].toLowerCase()}`}
          placeholder="Find"
          value={sought}
          onInput={({ currentTarget }) => setSought(currentTarget.value)}
        />
      )}
      {listed.map((tally) => (
        <label key={tally.value} title={tally.value}>
          <input
            type="checkbox"
            checked={picked.includes(tally.value)}
            onChange={() => go({ picks: togglePick(view.picks, field, tally.value) })}
          />
          <span class="clipped">{nameOf(field, tally.value)}</span>
          {field === 'node' && <SeverityBar tally={tally} most={most} />}
          <span class="count">{number(tally.count)}</span>
        </label>
      ))}
      {stats?.truncated && <p class="muted">Only the largest groups are counted.</p>}
      {(hasMore || isLong) && (
        <button class="link" onClick={() => setIsLong(!isLong)}>
          {isLong ? 'Fewer' : `${number(tallies.length - listed.length)} more`}
        </button>
      )}
    </fieldset>
  );
}

export function Facets(): VNode {
  const { view, go } = useSession();
  const isOn = view.picks.acknowledged?.join() === 'false';
  return (
    <>
      <div class="facet">
        <label>
          <input
            type="checkbox"
            checked={isOn}
            onChange={() => go({ picks: { ...view.picks, acknowledged: isOn ? [] : ['false'] } })}
          />
          Unacknowledged only
        </label>
      </div>
      {(Object.keys(FACETS) as FacetField[]).map((field) => (
        <Facet key={field} field={field} />
      ))}
    </>
  );
}
