import { options, type VNode } from 'preact';
import { visible } from '../entry/visible.js';

/** Attributes that a person reads. A field's `value` is not among them, since it is sent back. */
const SHOWN = ['title', 'aria-label', 'placeholder'];

/** A page draws Windows line ends as it does any other. */
export function shown(text: string): string {
  return visible(text.replaceAll('\r\n', '\n'));
}

/** Makes controls visible in all text that is drawn, so that no part can forget to. The data stays as it is. */
export function showControls(): void {
  options.vnode = (vnode: VNode) => {
    // Preact makes a node of each piece of text, with the text as its props.
    const node = vnode as { type: unknown; props: unknown };
    if (typeof node.props === 'string') node.props = shown(node.props);
    if (typeof node.type !== 'string') return;
    const props = node.props as Record<string, unknown>;
    for (const name of SHOWN) if (typeof props[name] === 'string') props[name] = shown(props[name]);
  };
}
