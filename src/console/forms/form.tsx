import type { ComponentChildren, JSX, VNode } from 'preact';
import { useId, useState } from 'preact/hooks';
import { messageOf } from '../../entry/status.js';
import { copy } from '../entries/export.js';
import { useSession } from '../session.js';
import { Dialog } from '../parts/controls.js';

/** A form's fields by name, trimmed. One that was left empty is missing, and ticks of one name are joined by commas. */
export type Answers = Partial<Record<string, string>>;

function answersOf(form: HTMLFormElement): Answers {
  const answers: Answers = {};
  new FormData(form).forEach((value, name) => {
    if (typeof value === 'string' && value.trim())
      answers[name] = [answers[name] ?? [], value.trim()].flat().join();
  });
  return answers;
}

interface FormProps {
  title: string;
  /** The button's text. */
  verb: string;
  /** A refusal is shown in the form, which keeps what was typed. */
  onSubmit: (answers: Answers) => Promise<unknown>;
  onClose: () => void;
  children: ComponentChildren;
}

export function FormDialog({ title, verb, onSubmit, onClose, children }: FormProps): VNode {
  const { changed } = useSession();
  const [isBusy, setIsBusy] = useState(false);
  const [refusal, setRefusal] = useState('');
  async function submit(form: HTMLFormElement): Promise<void> {
    setIsBusy(true);
    try {
      await onSubmit(answersOf(form));
      onClose();
      changed();
    } catch (error) {
      setRefusal(messageOf(error));
      setIsBusy(false);
    }
  }
  return (
    <Dialog title={title} onClose={onClose}>
      <form
        class="fields"
        onSubmit={(event) => {
          event.preventDefault();
          if (!isBusy) void submit(event.currentTarget);
        }}
      >
        {children}
        {refusal && (
          <p class="failure" role="alert">
            {refusal}
          </p>
        )}
        <button class="primary" aria-disabled={isBusy}>
          {verb}
        </button>
      </form>
    </Dialog>
  );
}

type FieldProps = { label: string; hint?: string } & Pick<
  JSX.IntrinsicElements['input'],
  'name' | 'placeholder' | 'required' | 'autofocus' | 'defaultValue'
>;

export function Field({ label, hint, ...input }: FieldProps): VNode {
  const id = useId();
  return (
    <div class="field">
      <label>
        {label}
        <input autocapitalize="off" autocomplete="off" spellcheck={false} aria-describedby={id} {...input} />
      </label>
      <small id={id} class="muted">
        {hint}
      </small>
    </div>
  );
}

interface ChoiceProps extends Pick<JSX.IntrinsicElements['select'], 'name' | 'value' | 'autofocus'> {
  label: string;
  /** Their names, keyed by their values. The first is chosen at the start. */
  options: Record<string, string>;
  onChoose?: (value: string) => void;
}

export function Choice({ label, options, onChoose, ...select }: ChoiceProps): VNode {
  return (
    <label>
      {label}
      <select {...select} onChange={({ currentTarget }) => onChoose?.(currentTarget.value)}>
        {Object.entries(options).map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

export function MatchField({ hint }: { hint: string }): VNode {
  return (
    <Field label="Match expression" name="match" placeholder="class = H and severity >= err" hint={hint} />
  );
}

interface SecretProps {
  title: string;
  secret: string;
  onClose: () => void;
  children: ComponentChildren;
}

/** What the service shows only once. */
export function Secret({ title, secret, onClose, children }: SecretProps): VNode {
  const session = useSession();
  return (
    <section class="secret" aria-label={title}>
      <strong>{title}</strong>
      <p>Copy it now: it is not shown again. {children}</p>
      <pre class="wrapped">{secret}</pre>
      <div class="buttons">
        <button class="primary" ref={focusOnce} onClick={() => copy(session, 'the secret', secret)}>
          Copy
        </button>
        <button onClick={onClose}>Done</button>
      </div>
    </section>
  );
}

/** It waits for the dialog that is closing to give the focus back to its opener. */
function focusOnce(button: HTMLElement | null): void {
  setTimeout(() => button?.focus());
}
