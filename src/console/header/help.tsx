import type { VNode } from 'preact';
import { FILTER_FIELDS, SEARCHED_PLAIN_FIELDS } from '../../entry/fields.js';
import { Dialog } from '../parts/controls.js';

const EXAMPLES = [
  'ora07 hdisk3 "operation error"',
  'node:ora* severity:err disk',
  'class = H and severity >= err',
  'label contains "DISK" and not acknowledged',
  'node in (db01, db02) and timestamp > 2h',
  'label like "SC_*" and node !~= test*',
  'description matches "(?i)timed? ?out"',
  'decoded.suspect = path',
];

const KEYS = {
  '/': 'Search',
  'j k': 'Next, previous row',
  'Home End': 'Newest, oldest entry',
  'Enter Esc': 'Open, close it',
  a: 'Acknowledge it',
  'e s': 'Resolve, silence it',
  n: 'Say that it is noise',
  x: 'Select an incident',
  c: 'Copy an entry as errpt text',
  g: 'Group repeats',
  o: 'By time, by arrival',
  'l p': 'Live, pause',
  '1–8': 'Go to a page',
  u: 'Undo what a notice offers to',
  r: 'Refresh',
  '?': 'This help',
};

export function Help({ onClose }: { onClose: () => void }): VNode {
  return (
    <Dialog title="Search syntax and keys" onClose={onClose}>
      <div class="help">
        <p>
          Words must all occur, in any case, in the host's name, {SEARCHED_PLAIN_FIELDS.join(', ')} or
          decoded. <code>field:value</code> tests one field. Text with an operator is read as an expression.
        </p>
        <pre>{EXAMPLES.join('\n')}</pre>
        <p>
          <code>like</code>, or <code>~=</code>, takes a glob for the whole value: <code>*</code> is any text
          and <code>?</code> one character. <code>matches</code> looks for an RE2 regular expression anywhere
          in it. Letter case counts in both.
        </p>
        <h3>Fields</h3>
        <p class="muted">{FILTER_FIELDS.join(', ')}, attributes.NAME</p>
        <h3>Keys</h3>
        <dl>
          {Object.entries(KEYS).map(([keys, meaning]) => (
            <div key={keys}>
              <dt>
                {keys.split(' ').map((key) => (
                  <kbd key={key}>{key}</kbd>
                ))}
              </dt>
              <dd>{meaning}</dd>
            </div>
          ))}
        </dl>
      </div>
    </Dialog>
  );
}
