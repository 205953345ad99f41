import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { isTyping, useListener } from '../hooks.js';
import { Icon } from '../parts/controls.js';
import type { ImportSource } from './import-files.js';

interface DropzoneProps {
  /** True once there are files, whose previews need the space. */
  isCompact: boolean;
  onTake: (sources: ImportSource[]) => void;
}

/** Takes files that are chosen or dropped, and text that is pasted, anywhere on the page. */
export function Dropzone({ isCompact, onTake }: DropzoneProps): VNode {
  const picker = useRef<HTMLInputElement>(null);
  const [isOver, setIsOver] = useState(false);

  function take(sources: ImportSource[]): void {
    if (sources.length > 0) onTake(sources);
  }
  function takeTransfer(event: Event, transfer: DataTransfer | null): void {
    setIsOver(false);
    event.preventDefault();
    // With a dialog open over an empty log, the one behind it is listening too.
    const dialog = document.querySelector('dialog[open]');
    if (!transfer || (dialog && !dialog.contains(picker.current))) return;
    take(transfer.files.length > 0 ? [...transfer.files] : [transfer.getData('text/plain')].filter(Boolean));
  }
  useListener('dragover', (event) => {
    event.preventDefault();
    setIsOver(true);
  });
  useListener('dragleave', () => setIsOver(false));
  useListener('drop', (event) => takeTransfer(event, event.dataTransfer));
  useListener('paste', (event) => isTyping(event) || takeTransfer(event, event.clipboardData));

  return (
    <div class="dropzone" data-over={isOver} data-compact={isCompact}>
      <Icon name="upload" />
      <strong>Drop an errpt file here, or paste its text</strong>
      <span class="muted">errpt, errpt -a, syslog lines, JSON or CSV, gzipped or not</span>
      <button onClick={() => picker.current?.click()}>
        {isCompact ? 'Add another file' : 'Choose a file'}
      </button>
      <input
        ref={picker}
        type="file"
        multiple
        hidden
        onChange={({ currentTarget }) => {
          take([...(currentTarget.files ?? [])]);
          currentTarget.value = '';
        }}
      />
    </div>
  );
}
