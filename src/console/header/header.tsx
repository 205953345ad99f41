import type { VNode } from 'preact';
import { isTransient } from '../../client/connection.js';
import type { Feed } from '../entries/feed.js';
import { useKeys } from '../hooks.js';
import { Navigation, wayTo } from '../pages/pages.js';
import { scopeOf } from '../service/rights.js';
import { useOutage } from '../service/staleness.js';
import { useSession } from '../session.js';
import { number } from '../words.js';
import { Icon, Link, Menu, MenuItems, type Commands } from '../parts/controls.js';
import { RangePicker } from './range-picker.js';
import { SearchBox } from './search-box.js';

function LogPicker({ logs }: Pick<Feed, 'logs'>): VNode | null {
  const { view, go } = useSession();
  const names = [...new Set([...logs.map(({ name }) => name), view.log])];
  if (names.length < 2) return null;
  return (
    <select
      aria-label="Log"
      value={view.log}
      onChange={({ currentTarget }) => go({ log: currentTarget.value, entry: '', picks: {} })}
    >
      {names.map((name) => (
        <option key={name}>{name}</option>
      ))}
    </select>
  );
}

function statusOf({ error, connection, waiting }: Feed, live: string): [state: string, text: string] {
  if (!live) return ['off', 'Go live'];
  if (error) return ['retrying', isTransient(error) ? 'Reconnecting…' : 'Disconnected'];
  if (connection !== 'open') return [connection, connection === 'retrying' ? 'Reconnecting…' : 'Connecting…'];
  if (live !== 'paused') return ['open', 'Live'];
  return ['paused', waiting > 0 ? `Paused · ${number(waiting)} new` : 'Paused'];
}

function LiveControl({ feed }: { feed: Feed }): VNode {
  const { view, go } = useSession();
  // A stream takes longer than the health check to notice that the service has stopped.
  const [state, text] = statusOf(useOutage() ? { ...feed, connection: 'retrying' } : feed, view.live);
  const isPaused = view.live === 'paused';
  // A range that has an end would keep new entries out.
  const toggle = (): void => go(view.live ? { live: '' } : { live: 'on', until: '' });
  function togglePause(): void {
    if (view.live) go({ live: isPaused ? 'on' : 'paused' }, 'replace');
  }
  useKeys({ l: toggle, p: togglePause });
  return (
    <div class="joined">
      <button
        class="live"
        data-state={state}
        title={view.live ? 'Stop following (l)' : 'Follow new entries (l)'}
        onClick={toggle}
      >
        {text}
      </button>
      <span class="unseen" aria-live="polite">
        {view.live && `Stream ${state}`}
      </span>
      {view.live && (
        <button
          class="square"
          aria-label={isPaused ? 'Resume' : 'Pause'}
          title="Pause or resume (p)"
          onClick={togglePause}
        >
          <Icon name={isPaused ? 'play' : 'pause'} />
        </button>
      )}
    </div>
  );
}

export function Header({ feed, commands }: { feed: Feed; commands: Commands }): VNode {
  const { view, caller, isOpenToAll } = useSession();
  return (
    <header class="top">
      <div class="brand">
        <Link to={wayTo('situations', view)}>
          <img src="console/icon.svg" alt="" width="22" height="22" />
          <h1>errlogd</h1>
        </Link>
        <LogPicker logs={feed.logs} />
      </div>
      <Navigation />
      {view.page === 'entries' && (
        <>
          <SearchBox />
          <RangePicker />
          <LiveControl feed={feed} />
        </>
      )}
      <Menu
        name="Menu"
        content={
          <>
            <Icon name="menu" />
            <span class="unseen">Menu</span>
          </>
        }
      >
        {(close) => (
          <>
            {caller && !isOpenToAll && (
              <p class="caller">
                <strong>{caller.name}</strong>
                <span class="muted">can {caller.can.join(', ')}</span>
                <span class="muted">{scopeOf(caller)}</span>
              </p>
            )}
            <MenuItems commands={commands} close={close} />
            <hr />
            <a class="item" href="docs">
              API reference
            </a>
          </>
        )}
      </Menu>
    </header>
  );
}
