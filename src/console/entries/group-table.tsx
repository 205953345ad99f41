import type { VNode } from 'preact';
import { filterOf } from '../filter.js';
import { loadGroups, narrowedTo, PAGE_GROUPS, type Group } from './groups.js';
import { useEntryQuery } from '../service/load.js';
import { useSession } from '../session.js';
import { ago } from '../time.js';
import type { RowWindow } from './row-window.js';
import { headline, number, roughly } from '../words.js';
import { AcknowledgeDialog } from './acknowledge-dialog.js';
import { Failure, Link } from '../parts/controls.js';
import { Pager } from '../parts/page.js';
import { Done, HeadRow, SOURCE_COLUMNS, SourceCells } from './row-cells.js';

const COLUMNS = { count: 'Count', ...SOURCE_COLUMNS, first: 'First', last: 'Last', open: 'Open' };

function GroupRow({ group, most }: { group: Group; most: number }): VNode {
  const { view, zone, may, showDialog } = useSession();
  const narrowed = narrowedTo(group, view);
  const acknowledge = (): void =>
    showDialog(
      <AcknowledgeDialog filter={filterOf({ ...view, ...narrowed })} lastSequence={group.lastSequence} />,
    );
  const { example, count, open } = group;
  return (
    <div
      class="row"
      role="row"
      data-acknowledged={open === 0}
      data-current={String(example.sequence) === view.entry}
    >
      <span role="cell" class="count">
        <Link to={{ view: '', ...narrowed }}>{number(count)}</Link>
        <span class="bar">
          <i data-severity={example.severity} style={{ width: `${(100 * count) / most}%` }} />
        </span>
      </span>
      <SourceCells of={example} role="cell" />
      <span role="cell" class="description">
        <Link class="clipped" to={{ entry: String(example.sequence) }}>
          {headline(example)}
        </Link>
      </span>
      <span role="cell" class="first" title={zone.format(group.first)}>
        {ago(group.first)}
      </span>
      <span role="cell" class="last" title={zone.format(group.last)}>
        {ago(group.last)}
      </span>
      <span role="cell" class="open">
        {open === 0 ? (
          <Done label="All acknowledged" />
        ) : (
          <button
            class="quiet"
            title="Acknowledge these"
            disabled={!may('acknowledge')}
            onClick={acknowledge}
          >
            Ack {open !== undefined && roughly(open)}
          </button>
        )}
      </span>
    </div>
  );
}

/** It is loaded again with `rows`, so that it counts the same entries as the total above it. */
export function GroupTable({ rows }: { rows: RowWindow }): VNode {
  const { view, go, filter } = useSession();
  const page = Math.floor(Number(view.groupPage)) || 1;
  const { value, error } = useEntryQuery(
    filter,
    (client, query) => loadGroups(client, query, page),
    page,
    rows,
  );
  const { groups = [] } = value ?? {};
  const most = Math.max(...groups.map(({ count }) => count));
  return (
    <div class="table">
      {error !== undefined && <Failure error={error} />}
      <div class="grid groups" role="table" aria-label="Groups">
        <HeadRow columns={COLUMNS} />
        <div key={value?.page} class="scroller" role="rowgroup">
          {groups.map((group) => (
            <GroupRow key={group.id} group={group} most={most} />
          ))}
        </div>
      </div>
      {value && (
        <Pager
          what="Groups"
          page={value.page}
          size={PAGE_GROUPS}
          total={value.groupCount}
          listed={value.listedCount}
          onTurn={(to) => go({ groupPage: to > 1 ? String(to) : '' })}
        >
          {value.groupCount > value.listedCount &&
            ` Only the ${number(value.listedCount)} largest can be listed. Narrow the filter to see the others.`}
        </Pager>
      )}
    </div>
  );
}
