import { SEVERITIES } from '../../src/entry/severity.js';

/** The rules for incidents and situations, applied to a whole log at once and in the plainest way. */

export const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
export const IDLE_MS = 3.5 * HOUR;

/** What the catalogue says of each kind of entry that the scenarios write. */
// prettier-ignore
export const KINDS = {
  disk:      { identifier: 'B6267342', label: 'SC_DISK_ERR2', type: 'PERM', resource: 'hdisk1', description: 'DISK OPERATION ERROR', is: { severity: 'err' } },
  failed:    { identifier: 'DE3B8540', label: 'SC_DISK_ERR7', type: 'PERM', resource: 'hdisk1', description: 'PATH HAS FAILED', is: { severity: 'err', idleMs: Infinity } },
  recovered: { identifier: 'A6F5AE7C', label: 'SC_DISK_PCM_ERR9', type: 'INFO', resource: 'hdisk1', description: 'PATH HAS RECOVERED' },
  link:      { identifier: '4B436A3D', label: 'FCP_ERR4', type: 'TEMP', resource: 'fscsi0', description: 'LINK ERROR', is: { severity: 'warning', idleMs: HOUR } },
  volume:    { identifier: 'F7DDA124', label: 'LVM_SA_PVMISS', type: 'UNKN', resource: 'LVDD', description: 'PHYSICAL VOLUME DECLARED MISSING', is: { severity: 'err' } },
  core:      { identifier: 'A924A5FC', label: 'CORE_DUMP', type: 'PERM', resource: 'SYSPROC', description: 'SOFTWARE PROGRAM ABNORMALLY TERMINATED', is: { severity: 'err' } },
  boot:      { identifier: '2BFA76F6', label: 'REBOOT_ID', type: 'TEMP', resource: 'SYSPROC', description: 'SYSTEM SHUTDOWN BY USER' },
};

const timeOf = ({ timestamp }) => Date.parse(timestamp);
const worstOf = (severities) => SEVERITIES.find((severity) => severities.includes(severity));

export function incidentsOf(entries, now) {
  const incidents = [];
  const latest = new Map();
  for (const entry of entries.toSorted((a, b) => timeOf(a) - timeOf(b) || a.sequence - b.sequence)) {
    const [kind, { is }] = Object.entries(KINDS).find(
      ([, { identifier }]) => identifier === entry.identifier,
    );
    const key = `${entry.node} ${is ? kind : 'failed'} ${entry.decoded?.program}`;
    const path = entry.decoded?.path ?? 'unknown';
    let incident = latest.get(key);
    if (
      incident &&
      (incident.resolution || timeOf(entry) - timeOf(incident.entries.at(-1)) >= incident.idleMs)
    )
      incident = undefined;
    if (is) {
      if (!incident) incidents.push((incident = { entries: [], down: new Set(), idleMs: IDLE_MS, ...is }));
      latest.set(key, incident);
      incident.entries.push(entry);
      incident.down.add(path);
    } else if (incident) {
      if (kind === 'boot' || (path === 'unknown' && incident.down.size === 1)) incident.down.clear();
      for (const answered of [path, 'unknown']) incident.down.delete(answered);
      if (incident.down.size === 0) incident.resolution = kind === 'boot' ? 'restart' : 'recovery';
    }
  }
  return incidents.map(({ entries: own, down, severity, idleMs, resolution }) => ({
    resolution: resolution ?? (now - timeOf(own.at(-1)) >= idleMs ? 'idle' : undefined),
    severity: down.has('0') && down.has('1') ? 'crit' : severity,
    count: own.length,
    first: own[0].timestamp,
    last: own.at(-1).timestamp,
    lastSequence: own.at(-1).sequence,
    sequences: own.map(({ sequence }) => sequence).sort((a, b) => a - b),
  }));
}

/** The connected sets of items. */
function connected(items, areLinked) {
  let sets = [];
  for (const item of items) {
    const linked = sets.filter((set) => set.some((other) => areLinked(item, other)));
    sets = [...sets.filter((set) => !linked.includes(set)), [...linked.flat(), item]];
  }
  return sets;
}

/** From incidents as the API lists them. None lasts a day, and all their hosts are on one frame. */
export function situationsOf(listed) {
  const all = listed.map((incident) => ({
    ...incident,
    begin: Date.parse(incident.first),
    end: Date.parse(incident.last),
  }));
  const beginTogether = (a, b) => Math.abs(a.begin - b.begin) <= 5 * MINUTE;
  const volumes = all.filter(({ family }) => family === 'volume');
  for (const set of connected(volumes, (a, b) => a.node === b.node && beginTogether(a, b))) {
    const [from, to] = [Math.min, Math.max].map((pick) => pick(...set.map(({ begin }) => begin)));
    const rank = ({ family, begin }) =>
      (family === 'disk' ? 0 : DAY) + Math.abs(begin - from) + (begin > from ? 0.5 : 0);
    const [cause] = all
      .filter(({ node, family }) => node === set[0].node && ['disk', 'storage-path'].includes(family))
      .filter(({ begin, end }) => begin <= to + 5 * MINUTE && end >= from - 5 * MINUTE)
      .sort((a, b) => rank(a) - rank(b));
    for (const volume of set) volume.cause = cause;
  }
  const errorOf = ({ identifier, resource, by }) => JSON.stringify([identifier, resource, by]);
  function areLinked(one, other) {
    const [a, b] = [one.cause ?? one, other.cause ?? other];
    if (a.family !== b.family) return false;
    if (!a.family && a.by?.['decoded.program'] === '')
      return errorOf(a) === errorOf(b) && beginTogether(a, b);
    if (!a.family) return errorOf(a) === errorOf(b) && a.begin <= b.end + DAY && b.begin <= a.end + DAY;
    return beginTogether(a, b) && (a.family === 'storage-path' || a.node === b.node);
  }
  return connected(all, areLinked).map((set) => {
    const left = set.filter(({ state }) => state !== 'resolved');
    return {
      members: set.map(({ id }) => Number(id)).sort((a, b) => a - b),
      state:
        left.length === 0 ? 'resolved' : left.some(({ state }) => state === 'open') ? 'open' : 'acknowledged',
      severity: worstOf((left.length > 0 ? left : set).map(({ severity }) => severity)),
      hosts: new Set(set.map(({ node }) => node)).size,
      incidents: set.length,
      unresolved: left.length,
      first: set.map(({ first }) => first).sort()[0],
      last: set
        .map(({ last }) => last)
        .sort()
        .at(-1),
    };
  });
}
