import type { Dialect } from '../dialect.js';
import { buildDraft } from '../draft.js';
import { itemsOf } from '../exact.js';
import { fillFromTemplate } from '../templates.js';

/** Serilog's compact format, in which a line with no level is information. */
export const clef: Dialect = {
  marks: ['@t'],
  recognises: (object) =>
    object.hasAny(['@m', '@mt', '@l', '@x', '@i']) ||
    !object.hasAny(['description', 'label', 'message', 'msg']),
  read: (object, context) => [
    buildDraft(object.members, 'schema', context, object.line, (empty) => {
      empty.fill('timestamp', ['@t']);
      empty.fill('severity', ['@l']);
      if (object.get('@l') === undefined) empty.set('severity', 'info');
      empty.fill('description', ['@m']);
      fillFromTemplate(empty, '@mt', '', itemsOf(object.get('@r')));
      empty.fill('detail', ['@x']);
      empty.fill('node', ['MachineName']);
      empty.fill('resource', ['SourceContext']);
      empty.fill('pid', ['ProcessId']);
    }),
  ],
};
