import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { useKeys } from '../hooks.js';
import { useSession, type Notice } from '../session.js';
import { CloseButton } from './controls.js';

const NOTICE_MS = 4000;
const UNDO_MS = 12_000;
const MAX_NOTICES = 4;

/** A new notice replaces the passing ones. A failure stays until it is dismissed. */
export function withNotice(notices: Notice[], notice: Notice): Notice[] {
  return [...notices.filter(({ details, text }) => details && text !== notice.text), notice].slice(
    -MAX_NOTICES,
  );
}

function Toast({ notice, onClose }: { notice: Notice; onClose: () => void }): VNode {
  const { act } = useSession();
  const { text, details, undo } = notice;
  function takeBack(): void {
    onClose();
    if (undo) void act(() => undo().then(() => ({ text: 'Undone.' })));
  }
  useKeys(undo ? { u: takeBack } : {});
  useEffect(() => {
    if (details) return;
    const timer = setTimeout(onClose, undo ? UNDO_MS : NOTICE_MS);
    return () => clearTimeout(timer);
  }, [notice]);
  return (
    <div class="toast" data-lasting={details !== undefined}>
      <div>
        {text}
        {details?.map((detail) => (
          <pre key={detail}>{detail}</pre>
        ))}
      </div>
      {undo && (
        <button title="Undo (u)" onClick={takeBack}>
          Undo
        </button>
      )}
      <CloseButton label="Dismiss" onClick={onClose} />
    </div>
  );
}

export function Notices({
  notices,
  onClose,
}: {
  notices: Notice[];
  onClose: (notice: Notice) => void;
}): VNode {
  return (
    <div class="toasts" role="status">
      {notices.map((notice) => (
        <Toast key={notice.text} notice={notice} onClose={() => onClose(notice)} />
      ))}
    </div>
  );
}
