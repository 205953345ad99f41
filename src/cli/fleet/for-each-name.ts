import { LogError } from '../../entry/status.js';
import { complain } from '../terminal.js';

/** Goes on past a name that is unknown or in the wrong state, and then ends with status 1. Other failures stop it. */
export async function forEachNamed(names: string[], act: (name: string) => Promise<void>): Promise<void> {
  for (const name of names) {
    try {
      await act(name);
    } catch (error) {
      if (!(error instanceof LogError) || (error.code !== 'LE_ERR_DONE' && error.code !== 'EEXIST'))
        throw error;
      // The service's message names a route, and the user of a command needs the command.
      const message = error.message.replace(
        /GET \/(hosts|incidents|situations|rules|silence)s? lists/,
        'errlogd $1 lists',
      );
      complain(`${name}: ${message}`);
      process.exitCode = 1;
    }
  }
}
