import { options, type VNode } from 'preact';
import { visible } from '../entry/visible.js';

/** Attributes that a person reads. A field's `value` is not among them, since it is sent back. */
const READ_ATTRIBUTES = ['title', 'aria-label', 'placeholder'];

/** CRLF is an ordinary line end here, so its CR is not spelt out. */
export function escaped(text: string): string {
  return visible(text.replaceAll('\r\n', '\n'));
}

/** Spells out control characters in all rendered text, so that no component can forget to. The data is unchanged. */
export function escapeControlCharacters(): void {
  options.vnode = (vnode: VNode) => {
    // Preact makes a node of each piece of text, with the text as its props.
    const node = vnode as { type: unknown; props: unknown };
    if (typeof node.props === 'string') node.props = escaped(node.props);
    if (typeof node.type !== 'string') return;
    const props = node.props as Record<string, unknown>;
    for (const name of READ_ATTRIBUTES)
      if (typeof props[name] === 'string') props[name] = escaped(props[name]);
  };
}
