#!/usr/bin/env node
import { Command } from 'commander';
import { messageOf } from '../entry/status.js';
import { visible } from '../entry/visible.js';
import { VERSION } from '../runtime/version.js';
import { ackCommand } from './ack.js';
import { backupCommand } from './backup.js';
import { checkCommand } from './check.js';
import { errclearCommand } from './errclear.js';
import { errloggerCommand } from './errlogger.js';
import { errptCommand } from './errpt.js';
import { explainCommand } from './explain.js';
import { entryHistoryCommand } from './fleet/history.js';
import { hostsCommand } from './fleet/hosts.js';
import { incidentsCommand } from './fleet/incidents.js';
import { reportCommand } from './fleet/report.js';
import { rulesCommand } from './fleet/rules.js';
import { silenceCommand } from './fleet/silence.js';
import { situationsCommand } from './fleet/situations.js';
import { importCommand } from './import.js';
import { migrateCommand } from './migrate.js';
import { repairCommand } from './repair.js';
import { restoreCommand } from './restore.js';
import { serveCommand } from './serve.js';
import { complain } from './terminal.js';
import { tokenCommand } from './token.js';
import { verifyCommand } from './verify.js';

// Compose files and shell templates set a variable to "" when they have no value for it.
for (const [name, value] of Object.entries(process.env)) {
  if (name.startsWith('ERRLOGD_') && value === '') Reflect.deleteProperty(process.env, name);
}

const program = new Command('errlogd')
  .description('Collects and serves the error logs of AIX and VIOS hosts, syslog and applications.')
  .version(VERSION)
  .addCommand(serveCommand())
  .addCommand(errptCommand())
  .addCommand(explainCommand())
  .addCommand(importCommand())
  .addCommand(errloggerCommand())
  .addCommand(errclearCommand())
  .addCommand(ackCommand())
  .addCommand(entryHistoryCommand())
  .addCommand(checkCommand())
  .addCommand(hostsCommand())
  .addCommand(incidentsCommand())
  .addCommand(situationsCommand())
  .addCommand(silenceCommand())
  .addCommand(rulesCommand())
  .addCommand(reportCommand())
  .addCommand(tokenCommand())
  .addCommand(backupCommand())
  .addCommand(restoreCommand())
  .addCommand(verifyCommand())
  .addCommand(repairCommand())
  .addCommand(migrateCommand());

function withDescendants(command: Command): Command[] {
  return [command, ...command.commands.flatMap(withDescendants)];
}

// Commander quotes an argument that it cannot place, which may be a database URL with its password.
for (const command of withDescendants(program)) {
  const own = command.configureOutput();
  command.configureOutput({
    outputError: (text, write) =>
      own.outputError?.(visible(text.replace(/(postgres(?:ql)?:\/\/).*/gi, "$1...'")), write),
  });
}

try {
  await program.parseAsync();
} catch (error) {
  complain(messageOf(error));
  process.exitCode = 1;
}
