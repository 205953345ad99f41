import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { parseDuration } from '../../formats/time/instant.js';
import { useSession } from '../session.js';
import { boundOf, dayPattern, instantText, type ShownZone } from '../time.js';
import type { View } from '../view.js';
import { Icon, Menu, MenuItems } from '../parts/controls.js';

const PRESETS = new Map([
  ['15m', 'Last 15 minutes'],
  ['1h', 'Last hour'],
  ['24h', 'Last 24 hours'],
  ['7d', 'Last 7 days'],
  ['30d', 'Last 30 days'],
  ['', 'All time'],
]);

function describe({ since, until }: View, zone: ShownZone): string {
  const [from, to] = [since, until].map((text) => {
    const ms = boundOf(text, zone);
    return ms === undefined ? text : zone.format(ms, `${dayPattern(ms)}, HH:mm`);
  });
  if (until) return since ? `${from ?? ''} – ${to ?? ''}` : `Before ${to ?? ''}`;
  return PRESETS.get(since) ?? (parseDuration(since) ? `Last ${since}` : `Since ${from ?? ''}`);
}

function ExactRange({ close }: { close: () => void }): VNode {
  const { view, go, zone } = useSession();
  const [range, setRange] = useState({ since: '', until: '' });
  useLayoutEffect(() => {
    function wall(text: string): string {
      const ms = boundOf(text, zone);
      return ms === undefined ? '' : zone.format(ms, "yyyy-MM-dd'T'HH:mm:ss");
    }
    setRange({ since: wall(view.since), until: wall(view.until) });
  }, [view.since, view.until, zone]);

  function apply(event: Event): void {
    event.preventDefault();
    // Instants, so that a link means the same in every zone.
    const instant = (wall: string): string => wall && instantText(zone.read(wall));
    go({ since: instant(range.since), until: instant(range.until) });
    close();
  }
  const field = (name: keyof typeof range, label: string, min?: string): VNode => (
    <label>
      {label}
      <input
        type="datetime-local"
        step="1"
        min={min}
        max="9999-12-31T23:59:59"
        value={range[name]}
        onInput={({ currentTarget }) => setRange({ ...range, [name]: currentTarget.value })}
      />
    </label>
  );
  return (
    <form class="fields" onSubmit={apply}>
      {field('since', 'From')}
      {field('until', 'Until', range.since)}
      <button>Apply</button>
    </form>
  );
}

export function RangePicker(): VNode {
  const { view, go, zone } = useSession();
  const presets = [...PRESETS].map(([since, name]) => [name, () => go({ since, until: '' })] as const);
  const content = (
    <>
      <Icon name="clock" />
      <span class="clipped">{describe(view, zone)}</span>
      <Icon name="down" />
    </>
  );
  return (
    <div class="range">
      <Menu name="Time range" content={content}>
        {(close) => (
          <>
            <MenuItems commands={Object.fromEntries(presets)} close={close} />
            <hr />
            <ExactRange close={close} />
          </>
        )}
      </Menu>
    </div>
  );
}
