import fc from 'fast-check';
import { expect } from 'vitest';
import { entriesOf } from '../../src/entry/batch.js';
import { packEntries } from '../../src/entry/packed.js';
import { Fleet } from '../../src/fleet/fleet.js';
import { INCIDENT_STATES } from '../../src/fleet/types.js';
import { parseBody } from '../../src/formats/parse-body.js';
import { retentionStep } from '../../src/log/retention.js';
import { coreDump } from '../explain/records.js';
import { HOUR, IDLE_MS, incidentsOf, KINDS, MINUTE, situationsOf } from './recomputation.js';

/** Random histories of one log, and the check that holds its projection to recomputation.ts. */

/** Nothing falls idle within a quarter of an hour of this, so the test's own time changes no result. */
const NOW = Math.floor(Date.now() / MINUTE) * MINUTE;

const event = fc.record({
  kind: fc.constantFrom(
    'disk',
    'failed',
    'failed',
    'failed',
    'recovered',
    'recovered',
    'recovered',
    'link',
    'volume',
    'core',
    'boot',
  ),
  form: fc.constantFrom('row', 'detail', 'json'),
  node: fc.constantFrom('a', 'a', 'a', 'b', 'c'),
  hours: fc.constantFrom(0.5, 0.5, 2, 2, 5, 9),
  minutes: fc.constantFrom(0, 4, 8, 12),
  path: fc.nat(1),
});

const RULES = [
  { filter: { op: 'eq', field: 'decoded.program', value: 'agent0' }, settings: { incident: false } },
  { filter: { op: 'eq', field: 'node', value: 'b' }, settings: { severity: 'crit', family: 'own' } },
  { filter: { op: 'eq', field: 'label', value: 'SC_DISK_ERR7' }, settings: { by: ['decoded.path'] } },
  { filter: { op: 'eq', field: 'resource', value: 'hdisk1' }, settings: { idle: '1h' } },
];

const writing = fc.record({ write: fc.array(event, { minLength: 1, maxLength: 24, size: 'max' }) });
const removing = [fc.record({ clear: fc.nat(3) }), fc.record({ keep: fc.integer({ min: 1, max: 40 }) })];
const deciding = [
  fc.record({ rules: fc.subarray(RULES) }),
  fc.record({ rules: fc.subarray(RULES) }),
  fc.record({ resolve: fc.nat(9) }),
];

function stepsOf(kinds) {
  const then = fc.constantFrom('look', 'look', 'other instance', 'both', 'restart', 'go on');
  return fc.array(fc.tuple(fc.oneof(writing, writing, writing, ...kinds), then), {
    minLength: 3,
    maxLength: 8,
  });
}

export const steps = stepsOf(removing);
export const stepsWithRules = stepsOf([...removing, ...deciding]);

function packed({ kind, form, node, hours, minutes, path }, number) {
  const { identifier, label, type, resource, description } = KINDS[kind];
  const time = new Date(NOW - hours * HOUR - minutes * MINUTE);
  const detail = kind === 'core' ? coreDump(11, `agent${path}`).detail : `PATH ID\n           ${path}`;
  if (form === 'json')
    return packEntries([
      { identifier, label, type, resource, description, class: 'S', node, detail, timestamp: +time },
    ]);
  const [, year, month, day, hour, minute] = /^\d\d(\d\d)-(..)-(..)T(..):(..)/.exec(time.toISOString());
  const [weekday, date, monthName, fullYear] = time.toUTCString().replace(',', '').split(' ');
  const text =
    form === 'row'
      ? `${identifier}   ${month}${day}${hour}${minute}${year} ${type[0]} S ${resource.padEnd(14)} ${description}\n`
      : `LABEL: ${label}\nIDENTIFIER: ${identifier}\n\nDate/Time: ${weekday} ${monthName} ${date} ${hour}:${minute}:0${path} UTC ${fullYear}\nSequence Number: ${number}\nMachine Id: 00F1\nNode Id: ${node}\nClass: S\nType: ${type}\nResource Name: ${resource}\n\nDescription\n${description}\n\nDetail Data\n${detail}\n`;
  return parseBody(Buffer.from(text), { node, defaultTz: 'UTC', now: Date.now() }, false).entries;
}

const AUTHOR = { name: 'ann', record: async () => [] };
const EVERY = { states: INCIDENT_STATES, limit: 1000 };
let number = 0;

/** Two instances of the service, as far as the fleet goes. `both` are their Logs, which may be the same. */
export function scenarioOn(log, both) {
  const [logs] = both;
  const instance = (index) => new Fleet(both[index] ?? logs, { incidentIdleMs: IDLE_MS }, console);
  const fleets = [instance(0), instance(1)];
  const sequencesOf = async (filter?) => (await logs.cursor(log, filter, 'forward').page(1000)).sequences;
  const totals = { replaced: 0 };

  async function play(list) {
    for (const [{ write = [], clear, keep, rules, resolve }, then] of list) {
      for (const one of write)
        totals.replaced += (await logs.write(log, packed(one, ++number))).replaced ?? 0;
      if (clear !== undefined)
        await logs.store.remove(
          log,
          (await sequencesOf()).filter((_, index) => index % 4 === clear),
        );
      if (keep) await retentionStep(logs.store, { maxEntries: keep }, Date.now());
      if (rules)
        await fleets[1].in(log).replaceRules(
          rules.map((rule) => ({ ...rule, endsWith: null, comment: null })),
          AUTHOR,
        );
      const [open] =
        resolve === undefined
          ? []
          : (await fleets[0].in(log).incidents({ ...EVERY, states: ['open'] })).incidents.slice(resolve);
      if (open) await fleets[0].in(log).update(open.id, { state: 'resolved' }, AUTHOR);
      if (then === 'restart') fleets[0] = instance(0);
      const looking = { 'go on': [], 'other instance': [fleets[1]], both: fleets }[then] ?? [fleets[0]];
      await Promise.all(looking.map((fleet) => fleet.in(log).hosts()));
    }
  }

  /** Incidents that have ended keep the judgement of their time, so with rules only their entries are checked. */
  async function check({ withRules = false } = {}) {
    const fleet = fleets[0].in(log);
    const { incidents, total, behind } = await fleet.incidents(EVERY);
    const entries = entriesOf(await logs.store.load(log, await sequencesOf()));
    expect([total, behind]).toEqual([incidents.length, 0]);
    const found = [];
    for (const { id, resolution, severity, count, first, last, lastSequence } of incidents) {
      const sequences = await sequencesOf(await fleet.filterOf(id));
      const times = entries
        .flatMap(({ sequence, timestamp }) => (sequences.includes(sequence) ? timestamp : []))
        .sort();
      expect([count, first, last]).toEqual([times.length, times[0], times.at(-1)]);
      found.push({ resolution, severity, count, first, last, lastSequence, sequences });
    }
    const byLastSequence = (a, b) => a.lastSequence - b.lastSequence;
    if (!withRules)
      expect(found.sort(byLastSequence)).toEqual(incidentsOf(entries, Date.now()).sort(byLastSequence));

    const page = await fleet.situations(EVERY);
    const situations = page.situations.map(
      ({ id, state, severity, hosts, incidents: count, unresolved, first, last }) => ({
        members: incidents
          .flatMap((incident) => (incident.situation === id ? Number(incident.id) : []))
          .sort((a, b) => a - b),
        ...{ state, severity, hosts, incidents: count, unresolved, first, last },
      }),
    );
    const byMembers = (a, b) => a.members[0] - b.members[0];
    expect(situations.sort(byMembers)).toEqual(situationsOf(incidents).sort(byMembers));
    expect(page.total).toBe(situations.length);
    // A scope has the words worked out afresh from the incidents, so one that hides nothing must give the same.
    const words = (list) => list.situations.map(({ id, title, because }) => [id, title, because]);
    expect(
      words(await fleets[1].in(log, { op: 'like', field: 'node', value: '*' }).situations(EVERY)),
    ).toEqual(words(page));

    const nodesOf = (list, count) => list.flatMap((one) => Array(count(one)).fill(one.node)).sort();
    const hosts = await fleet.hosts();
    expect(nodesOf(hosts, (host) => host.entries)).toEqual(nodesOf(entries, () => 1));
    expect(nodesOf(hosts, (host) => host.openIncidents)).toEqual(
      nodesOf(incidents, ({ state }) => Number(state !== 'resolved')),
    );
    return incidents.map(({ id, situation, state }) => [id, situation, state]);
  }

  return { play, check, totals };
}
