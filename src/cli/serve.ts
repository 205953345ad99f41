import { Command } from 'commander';
import { keepHeapsSmall } from './heap.js';
import { serveOptions, type ServeOptions } from './serve-options.js';
import { keepTicksQuick } from './ticks.js';

const TOKENS_HELP = `
Tokens come from ERRLOGD_READ_TOKEN, ERRLOGD_WRITE_TOKEN and ERRLOGD_ADMIN_TOKEN (comma lists), or from the
files named by the same variables with _FILE added. A # at the start of a line or after a blank starts a
comment. SIGHUP rereads the files; only a restart changes a variable.`;

export function serveCommand(): Command {
  const command = new Command('serve').description('run the service').addHelpText('after', TOKENS_HELP);
  for (const [heading, options] of Object.entries(serveOptions())) {
    for (const option of options) command.addOption(option.helpGroup(heading));
  }
  return command.action(async (options: ServeOptions) => {
    keepHeapsSmall();
    keepTicksQuick();
    // Loaded here, so that the client commands start without the server's code.
    const { runService } = await import('./service.js');
    await runService(options);
  });
}
