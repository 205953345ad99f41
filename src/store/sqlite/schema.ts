import { SYSTEM_LOG } from '../../log/store.js';
import { FLEET_TABLES, fleetSchema } from '../fleet-schema.js';
import type { Connection } from './connection.js';
import { fixStatistics } from './planner.js';

/** "errl", in the file's header, tells our files from other SQLite databases. */
export const APPLICATION_ID = 0x6572726c;

const FIRST_DICTIONARIES = {
  template: ['label', 'identifier', 'class', 'type', 'severity', 'facility'],
  host: ['node', 'machineId', 'wpar'],
  device: ['resource', 'resourceClass', 'resourceType', 'location', 'connection'],
};

function dictionaryTable(dictionary: string, fields: string[], log: number): string {
  const columns = fields.map(
    (name) => `"${name}" TEXT AS (coalesce(('{"":0' || members || '}') ->> '$."${name}"', '')) STORED`,
  );
  // `trailer` holds the members that print at the end of an entry.
  return `
    CREATE TABLE ${dictionary}_${log} (
      id INTEGER PRIMARY KEY, ${columns.join(', ')},
      digest INTEGER NOT NULL, members TEXT NOT NULL, trailer TEXT NOT NULL
    );
    CREATE INDEX ${dictionary}_${log}_digest ON ${dictionary}_${log} (digest);`;
}

/** Format 1 had a row for each entry. upgrade.ts moves those into chunks. */
function createFirstTables(connection: Connection, log: number): void {
  connection.database.exec(`
    ${Object.entries(FIRST_DICTIONARIES)
      .map(([dictionary, fields]) => dictionaryTable(dictionary, fields, log))
      .join('')}
    CREATE INDEX template_${log}_label ON template_${log} (label);
    CREATE INDEX template_${log}_identifier ON template_${log} (identifier);
    CREATE TABLE entries_${log} (
      sequence INTEGER PRIMARY KEY, size INTEGER NOT NULL,
      template INTEGER NOT NULL, host INTEGER NOT NULL, device INTEGER NOT NULL,
      timestamp INTEGER NOT NULL, receivedAt INTEGER NOT NULL, acknowledged INTEGER, note TEXT,
      times TEXT NOT NULL, members TEXT NOT NULL
    );
    CREATE INDEX entries_${log}_template ON entries_${log} (template);
    CREATE TABLE blocks_${log} (block INTEGER PRIMARY KEY, bounds TEXT NOT NULL, flags BLOB);
    CREATE TABLE parts_${log} (id INTEGER PRIMARY KEY, bytes BLOB NOT NULL);
    CREATE TABLE identities_${log} (identity TEXT PRIMARY KEY) WITHOUT ROWID;`);
}

/**
 * Each log has its own tables, named by its id. The id of a part or a dictionary entry also says which kind it is.
 * `replaced` holds whole lines. An entry there goes when its `successor`, the version in the log, does.
 */
function createSecondTables(connection: Connection, log: number): void {
  connection.database.exec(`
    CREATE TABLE runs_${log} (
      last INTEGER PRIMARY KEY, first INTEGER NOT NULL, count INTEGER NOT NULL, size INTEGER NOT NULL, bytes BLOB NOT NULL
    );
    CREATE TABLE blocks_${log} (block INTEGER PRIMARY KEY, edit INTEGER NOT NULL, header BLOB);
    CREATE TABLE parts_${log} (id INTEGER PRIMARY KEY, bytes BLOB NOT NULL);
    CREATE TABLE definitions_${log} (id INTEGER PRIMARY KEY, digest INTEGER NOT NULL, members TEXT NOT NULL);
    CREATE INDEX definitions_${log}_digest ON definitions_${log} (digest);
    CREATE TABLE replaced_${log} (sequence INTEGER PRIMARY KEY, successor INTEGER NOT NULL, line TEXT NOT NULL);
    CREATE INDEX replaced_${log}_successor ON replaced_${log} (successor);`);
}

export function createLogTables(connection: Connection, log: number): void {
  createSecondTables(connection, log);
  connection.database.exec(`CREATE TABLE identities_${log} (identity TEXT PRIMARY KEY) WITHOUT ROWID`);
}

export function dropLogTables(connection: Connection, log: number): void {
  for (const table of ['runs', 'blocks', 'parts', 'definitions', 'identities', 'replaced'])
    connection.database.exec(`DROP TABLE ${table}_${log}`);
}

export function dropFirstTables(connection: Connection, log: number): void {
  for (const table of ['entries', ...Object.keys(FIRST_DICTIONARIES)])
    connection.database.exec(`DROP TABLE ${table}_${log}`);
}

export type Migration = (connection: Connection) => void;

/** Step N takes a file from format version N to N + 1. A released step never changes. */
export const MIGRATIONS: readonly Migration[] = [
  (connection) => {
    // A dropped log keeps its row, so that its numbers are not handed out again.
    connection.database.exec(`
      CREATE TABLE logs (
        id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, dropped INTEGER NOT NULL DEFAULT 0,
        first INTEGER NOT NULL DEFAULT 1, last INTEGER NOT NULL DEFAULT 0, count INTEGER NOT NULL DEFAULT 0,
        identities INTEGER NOT NULL DEFAULT 0, unswept INTEGER NOT NULL DEFAULT 0
      );
      CREATE TABLE writes (
        log INTEGER NOT NULL, key TEXT NOT NULL, fingerprint TEXT NOT NULL,
        first INTEGER, last INTEGER, at INTEGER NOT NULL, UNIQUE (log, key)
      );
      CREATE TABLE records (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
      INSERT INTO logs (id, name) VALUES (1, '${SYSTEM_LOG}');
      PRAGMA application_id = ${APPLICATION_ID};`);
    createFirstTables(connection, 1);
  },
  (connection) => {
    // The column ledger holds the LogCounters as JSON. explained is the EXPLAIN_VERSION of the entries.
    connection.database.exec(`
      ALTER TABLE logs DROP unswept;
      ALTER TABLE logs ADD ledger TEXT NOT NULL DEFAULT '{}';
      ALTER TABLE logs ADD explained INTEGER NOT NULL DEFAULT 0;`);
    for (const log of connection.numbers('SELECT id AS n FROM logs WHERE NOT dropped')) {
      connection.database.exec(
        `DROP TABLE blocks_${log}; DROP TABLE parts_${log}; DROP INDEX entries_${log}_template`,
      );
      createSecondTables(connection, log);
    }
  },
  (connection) => {
    connection.database.exec(`CREATE TABLE history (
      log INTEGER, block INTEGER, number INTEGER, json TEXT NOT NULL, PRIMARY KEY (log, block, number)
    )`);
    connection.database.exec(
      fleetSchema({ text: 'text', serial: 'integer PRIMARY KEY AUTOINCREMENT', clustered: 'WITHOUT ROWID' }),
    );
    fixStatistics(connection, FLEET_TABLES);
  },
];

/** Brings the file up to date. Each step commits with its version number, or not at all. */
export function migrate(connection: Connection, migrations = MIGRATIONS): void {
  const version = Number(connection.value('PRAGMA user_version'));
  for (const [index, step] of migrations.entries()) {
    if (index < version) continue;
    connection.transaction('write', () => {
      step(connection);
      connection.database.exec(`PRAGMA user_version = ${index + 1}`);
    });
  }
}
