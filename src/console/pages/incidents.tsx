import type { VNode } from 'preact';
import { Chips } from '../entries/toolbar.js';
import { IncidentBoard } from '../fleet/incident-board.js';
import { STATE_TABS } from '../fleet/paging.js';
import { FindBox, Page, StateTabs } from '../parts/page.js';

export function IncidentsPage(): VNode {
  return (
    <Page
      title="Incidents"
      about="Repeats of one error on one resource of one host. The worst and newest come first."
    >
      <div class="toolbar">
        <StateTabs names={STATE_TABS} />
        <Chips />
        <FindBox label="Find a host, resource or label" />
      </div>
      <IncidentBoard />
    </Page>
  );
}
