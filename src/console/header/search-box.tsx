import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { invalid, LogError } from '../../entry/status.js';
import { useKeys } from '../hooks.js';
import { entrySearch, isExpression, straightenQuotes } from '../search.js';
import { useSession } from '../session.js';
import { Icon } from '../parts/controls.js';

interface Fault {
  text: string;
  error: LogError;
}

function Excerpt({ text, position }: { text: string; position: number }): VNode {
  const rest = text.slice(position - 1);
  const token = /^(?:[\w.]+|.)/u.exec(rest)?.[0] ?? ' ';
  return (
    <pre>
      {text.slice(0, position - 1)}
      <mark>{token}</mark>
      {rest.slice(token.length)}
    </pre>
  );
}

/** Words are sent as an expression that the user has not seen, so a position in it would mislead. */
function withoutPosition({ error }: Fault): Fault {
  return { text: '', error: invalid(error.message.replace(/^At position \d+: /, '')) };
}

export function SearchBox(): VNode {
  const { client, view, go, zone, changed, attempt } = useSession();
  const input = useRef<HTMLInputElement>(null);
  const applied = view.match || view.find || view.q;
  const [text, setText] = useState(applied);
  const [fault, setFault] = useState<Fault>();

  const checking = useRef<AbortController>();

  function dropFault(): void {
    checking.current?.abort();
    setFault(undefined);
  }

  /**
   * Has the service read an expression, so that a slip leaves the results in place. Reading it here would
   * put a regular expression engine in the page. `from: 0` makes it scan no entries.
   */
  async function check(match: string): Promise<Fault | undefined> {
    const { signal } = (checking.current = new AbortController());
    try {
      await client.page({ match, tz: zone.parameter, from: 0, signal });
      return undefined;
    } catch (error) {
      signal.throwIfAborted();
      // The table reports any other failure.
      return error instanceof LogError && error.status === 400 ? { text: match, error } : undefined;
    }
  }

  useLayoutEffect(() => {
    setText(applied);
    dropFault();
    if (view.match) void attempt(async () => setFault(await check(view.match)));
  }, [view.match, view.find, view.q]);
  useKeys({ '/': () => input.current?.select() });

  function search(as: 'find' | 'q' | 'match'): void {
    dropFault();
    const typed = straightenQuotes(text);
    void attempt(async () => {
      const found = as === 'q' ? undefined : await check(as === 'match' ? typed : entrySearch(typed));
      setFault(found && as === 'find' ? withoutPosition(found) : found);
      if (found && as === 'find') return;
      if (found) {
        const offset = (found.error.position ?? 1) - 1;
        return input.current?.setSelectionRange(offset, offset);
      }
      if (view[as] === typed.trim()) changed();
      go({ q: '', find: '', match: '', [as]: typed.trim() });
    });
  }

  return (
    <form
      class="search"
      role="search"
      onSubmit={(event) => {
        event.preventDefault();
        search(isExpression(straightenQuotes(text)) ? 'match' : 'find');
      }}
    >
      <Icon name="search" />
      <input
        ref={input}
        value={text}
        aria-label="Search"
        aria-invalid={fault !== undefined}
        placeholder="Words, or severity >= err"
        enterkeyhint="search"
        autocapitalize="off"
        autocomplete="off"
        spellcheck={false}
        onInput={({ currentTarget }) => {
          setText(currentTarget.value);
          dropFault();
        }}
        onKeyDown={({ key, currentTarget }) => {
          if (key !== 'Escape') return;
          if (fault) setFault(undefined);
          else currentTarget.blur();
        }}
      />
      <kbd aria-hidden="true">{text.trim() === applied ? '/' : 'Enter'}</kbd>
      {fault && (
        <div class="popup fault" role="alert">
          {fault.error.position !== undefined && (
            <Excerpt text={fault.text} position={fault.error.position} />
          )}
          <p>{fault.error.message}</p>
          <button type="button" class="link" onClick={() => search('q')}>
            Search for it as words
          </button>
        </div>
      )}
    </form>
  );
}
