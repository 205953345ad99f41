import type { VNode } from 'preact';
import { copy, entriesUrl } from '../entries/export.js';
import { curlToWrite } from '../entries/curl.js';
import { useSession } from '../session.js';
import { Dropzone } from './dropzone.js';
import { addSources, type ImportSource } from './import-files.js';
import { ImportDialog } from './importer.js';

/** What an empty log shows. */
export function Welcome(): VNode {
  const session = useSession();
  const curl = curlToWrite(entriesUrl(session), !session.isOpenToAll);
  const commands = {
    'From an AIX host': `errpt -a | ${curl}`,
    'From anything else': `echo '{"node":"web1","severity":"err","message":"It works"}' |\n  ${curl}`,
  };
  // The dialog stays when the first entries arrive and this page goes.
  function take(sources: ImportSource[]): void {
    addSources(sources);
    session.showDialog(<ImportDialog />);
  }
  return (
    <main class="welcome">
      <div>
        <h2>No entries yet</h2>
        <p class="muted">Send the first log. This page fills as soon as it arrives.</p>
        {session.may('write') && <Dropzone isCompact={false} onTake={take} />}
        {Object.entries(commands).map(([title, command]) => (
          <section key={title} aria-label={title}>
            <h3>{title}</h3>
            <div class="command">
              <pre class="wrapped">{command}</pre>
              <button onClick={() => copy(session, 'the command', command)}>Copy</button>
            </div>
          </section>
        ))}
      </div>
    </main>
  );
}
