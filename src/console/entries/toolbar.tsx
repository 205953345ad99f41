import type { VNode } from 'preact';
import { LIMITS } from '../../entry/limits.js';
import type { OutputFormat } from '../../formats/write.js';
import { copy, entriesUrl, exportAs, EXPORTS } from './export.js';
import { curlToRead } from './curl.js';
import { GROUPED_BY } from './groups.js';
import { useKeys } from '../hooks.js';
import type { RowWindow } from './row-window.js';
import { useStats } from '../service/load.js';
import { useSession } from '../session.js';
import { BROWSER_ZONE } from '../time.js';
import { orderOf, togglePick } from '../view.js';
import { counted } from '../words.js';
import { AcknowledgeDialog } from './acknowledge-dialog.js';
import { Icon, Menu, MenuItems } from '../parts/controls.js';

function Chip({ name, value, onRemove }: { name: string; value: string; onRemove: () => void }): VNode {
  return (
    <button class="chip" aria-label={`Remove the filter ${name} ${value}`} onClick={onRemove}>
      <span class="muted">{name}</span>
      <span class="clipped">{value || 'none'}</span>
      <Icon name="close" />
    </button>
  );
}

export function Chips({ except }: { except?: string }): VNode {
  const { view, go } = useSession();
  const chips = Object.entries(view.picks).flatMap(([name, values]) =>
    (name === except ? [] : values).map((value) => (
      <Chip
        key={`${name}=${value}`}
        name={name}
        value={value}
        onRemove={() => go({ picks: togglePick(view.picks, name, value) })}
      />
    )),
  );
  return (
    <div class="chips">
      {/* The search box shows only one of these. */}
      {view.q && (view.match || view.find) && (
        <Chip name="words" value={view.q} onRemove={() => go({ q: '' })} />
      )}
      {view.find && view.match && <Chip name="words" value={view.find} onRemove={() => go({ find: '' })} />}
      {chips}
    </div>
  );
}

function ZoneMenu(): VNode {
  const { go, zone } = useSession();
  const commands = { [`${BROWSER_ZONE} (this browser)`]: () => go({ tz: '' }), UTC: () => go({ tz: 'UTC' }) };
  const content = (
    <>
      <span class="clipped">Times in {zone.parameter}</span>
      <Icon name="down" />
    </>
  );
  return (
    <Menu name="Time zone" content={content}>
      {(close) => <MenuItems commands={commands} close={close} />}
    </Menu>
  );
}

function OrderMenu(): VNode {
  const { view, go } = useSession();
  const commands = {
    'By time: when it happened': () => go({ order: '' }),
    'By arrival: when it was stored': () => go({ order: 'sequence' }),
  };
  const isByTime = orderOf(view) === 'time';
  useKeys({ o: () => go({ order: isByTime ? 'sequence' : '' }) });
  const content = (
    <>
      By {isByTime ? 'time' : 'arrival'} <Icon name="down" />
    </>
  );
  return (
    <Menu name="Order" content={content}>
      {(close) => <MenuItems commands={commands} close={close} />}
    </Menu>
  );
}

function ExportMenu(): VNode {
  const session = useSession();
  const { view, filter, isOpenToAll, client, attempt } = session;
  const downloads = Object.entries(EXPORTS).map(
    ([format, { name }]) =>
      [`Download ${name}`, () => void attempt(() => exportAs(session, format as OutputFormat))] as const,
  );
  function copyCurl(): void {
    const url = entriesUrl(session);
    const isGrouped = view.view === 'groups';
    if (isGrouped) url.pathname = new URL(`${client.url}/stats`).pathname;
    const query = {
      ...filter,
      ...(isGrouped ? { by: GROUPED_BY, limit: LIMITS.statsGroups } : { order: orderOf(view), limit: 'all' }),
    };
    copy(session, 'the curl command', curlToRead(url, query, !isOpenToAll));
  }
  const content = (
    <>
      Export <Icon name="down" />
    </>
  );
  return (
    <Menu name="Export" content={content}>
      {(close) => (
        <>
          <MenuItems commands={{ 'Copy as curl': copyCurl }} close={close} />
          <hr />
          <MenuItems commands={Object.fromEntries(downloads)} close={close} />
        </>
      )}
    </Menu>
  );
}

export function Toolbar({ rows, onFacets }: { rows: RowWindow; onFacets: () => void }): VNode {
  const { view, go, filter, may, showDialog } = useSession();
  const { value: stats } = useStats(filter, rows);
  const isGrouped = view.view === 'groups';
  useKeys({ g: () => go({ view: isGrouped ? '' : 'groups' }) });
  return (
    <div class="toolbar">
      <button class="narrow-only" onClick={onFacets}>
        <Icon name="filter" /> Filters
      </button>
      <div class="tabs">
        <button aria-pressed={!isGrouped} onClick={() => go({ view: '' })}>
          Entries
        </button>
        <button aria-pressed={isGrouped} onClick={() => go({ view: 'groups' })}>
          Grouped
        </button>
      </div>
      <strong class="total">{stats && counted(stats.total)}</strong>
      {!isGrouped && (
        <div class="tools order">
          <OrderMenu />
        </div>
      )}
      <Chips />
      <div class="tools">
        <ZoneMenu />
        {may('acknowledge') && (
          <button
            disabled={!stats?.total}
            onClick={() => showDialog(<AcknowledgeDialog filter={filter} lastSequence={rows.maxSequence} />)}
          >
            Acknowledge all…
          </button>
        )}
        <ExportMenu />
      </div>
    </div>
  );
}
