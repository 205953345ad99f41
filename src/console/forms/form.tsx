import { createContext, type ComponentChildren, type JSX, type VNode } from 'preact';
import { useContext, useId, useRef, useState } from 'preact/hooks';
import { Dialog } from '../parts/controls.js';
import { useSession, type Notice } from '../session.js';
import { useDraft, type Values } from './drafts.js';
import { explainError, type Labels } from './refusals.js';

export interface Form {
  values: Values;
  /** The same, trimmed, without the fields that are empty. */
  answers: Partial<Values>;
  set: (change: Values) => void;
  /** The fields add their labels as they are rendered. */
  labels: Labels;
  /** It was opened with what had been typed earlier. */
  isRestored: boolean;
  discard: () => void;
}

/** A form's state. `key` names its draft, and `defaults` are the values of the fields that were not touched. */
export function useForm(key: string, defaults: Values = {}): Form {
  const draft = useDraft(`${useSession().view.log} ${key}`);
  const [{ labels, wasRestored }] = useState({ labels: {}, wasRestored: draft.values !== undefined });
  const values = { ...defaults, ...draft.values };
  const answers = Object.entries(values).flatMap(([name, text]) =>
    text.trim() ? [[name, text.trim()] as const] : [],
  );
  return {
    values,
    answers: Object.fromEntries(answers),
    set: (change) => draft.set({ ...draft.values, ...change }),
    labels,
    isRestored: wasRestored && draft.values !== undefined,
    discard: draft.discard,
  };
}

const FormContext = createContext<Form | undefined>(undefined);

export function Fields({ form, children }: { form: Form | undefined; children: ComponentChildren }): VNode {
  return <FormContext.Provider value={form}>{children}</FormContext.Provider>;
}

function useField(name: string, label: string): [value: string, set: (value: string) => void] {
  const form = useContext(FormContext);
  if (!form) throw new Error('A field must be inside a form.');
  form.labels[name] = label;
  return [form.values[name] ?? '', (value) => form.set({ [name]: value })];
}

interface FormProps {
  /** Left out when there are no fields, and the dialog only asks to confirm. */
  form?: Form;
  title: string;
  /** The button's text. */
  verb: string;
  /** False while what it will do is not known yet. */
  isReady?: boolean;
  /** What it will do. It stays in view beside the button, however long the form is. */
  effect?: ComponentChildren;
  /** A refusal is shown in the form, which keeps what was typed. */
  onSubmit: () => Promise<Notice | undefined>;
  children: ComponentChildren;
}

/** Shown with the session's `showDialog`. */
export function FormDialog({
  form,
  title,
  verb,
  isReady = true,
  effect,
  onSubmit,
  children,
}: FormProps): VNode {
  const { changed, notify, showDialog } = useSession();
  const element = useRef<HTMLFormElement>(null);
  const [isBusy, setIsBusy] = useState(false);
  const [refusal, setRefusal] = useState('');
  const close = (): void => showDialog(undefined);
  async function submit(): Promise<void> {
    setIsBusy(true);
    setRefusal('');
    try {
      const notice = await onSubmit();
      if (element.current) close();
      form?.discard();
      if (notice) notify(notice);
      changed();
    } catch (error) {
      const text = explainError(error, form?.labels);
      // The dialog may have been closed while it waited.
      if (element.current) setRefusal(text);
      else notify({ text: `${title}: ${text}`, details: [] });
      setIsBusy(false);
    }
  }
  return (
    <Dialog title={title} onClose={close}>
      <form
        ref={element}
        class="fields"
        onSubmit={(event) => {
          event.preventDefault();
          if (isReady && !isBusy) void submit();
        }}
      >
        {form?.isRestored && (
          <p class="muted">
            This is what you typed earlier.{' '}
            <button type="button" class="link" onClick={form.discard}>
              Start afresh
            </button>
          </p>
        )}
        <Fields form={form}>{children}</Fields>
        <footer class="fields">
          {effect}
          {refusal && (
            <p class="failure" role="alert">
              {refusal}
            </p>
          )}
          <button class="primary" aria-disabled={isBusy || !isReady}>
            {verb}
          </button>
        </footer>
      </form>
    </Dialog>
  );
}

interface FieldProps extends Pick<
  JSX.IntrinsicElements['input'],
  'placeholder' | 'required' | 'autofocus' | 'maxLength'
> {
  /** The API's name for it, where it has one, so that a refusal can be put in the form's words. */
  name: string;
  label: string;
  hint?: ComponentChildren;
  /** Says what the typed text will do, in place of the hint. It throws if the text cannot be read. */
  preview?: (text: string) => ComponentChildren;
  suggestions?: string[];
}

export function Field({ name, label, hint, preview, suggestions, ...input }: FieldProps): VNode {
  const id = useId();
  const [value, set] = useField(name, label);
  function describe(): ComponentChildren {
    try {
      return (value.trim() && preview?.(value.trim())) || hint;
    } catch (error) {
      return <span class="warning">{explainError(error, { [name]: label })}</span>;
    }
  }
  return (
    <div class="field">
      <label>
        {label}
        <input
          {...input}
          value={value}
          list={suggestions && `${id}-list`}
          autocapitalize="off"
          autocomplete="off"
          spellcheck={false}
          aria-describedby={id}
          onInput={({ currentTarget }) => set(currentTarget.value)}
        />
      </label>
      {suggestions && (
        <datalist id={`${id}-list`}>
          {suggestions.map((suggestion) => (
            <option key={suggestion} value={suggestion} />
          ))}
        </datalist>
      )}
      <small id={id} class="muted">
        {describe()}
      </small>
    </div>
  );
}

interface ChoiceProps {
  name: string;
  label: string;
  /** Their names, keyed by their values. */
  options: Partial<Record<string, string>>;
  /** Shown in place of the form's value, when other fields leave no choice. */
  value?: string;
  autofocus?: boolean;
}

export function Choice({ name, label, options, value: forced, autofocus }: ChoiceProps): VNode {
  const [value, set] = useField(name, label);
  return (
    <label>
      {label}
      <select
        value={forced ?? value}
        autofocus={autofocus}
        onChange={({ currentTarget }) => set(currentTarget.value)}
      >
        {Object.entries(options).map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

/** Its value is `on` or empty. */
export function Checkbox({ name, children }: { name: string; children: ComponentChildren }): VNode {
  const [value, set] = useField(name, name);
  return (
    <label class="inline">
      <input type="checkbox" checked={value !== ''} onChange={() => set(value ? '' : 'on')} />
      <span>{children}</span>
    </label>
  );
}
