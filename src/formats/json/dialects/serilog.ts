import type { Dialect } from '../dialect.js';
import { buildDraft } from '../draft.js';
import { fillFromTemplate } from '../templates.js';

/** Serilog's JsonFormatter, which keeps the application's values under `Properties`. */
export const serilog: Dialect = {
  marks: ['MessageTemplate', 'RenderedMessage'],
  recognises: (object) => object.hasAny(['Timestamp', 'Level']) && !object.usesOwnFields,
  read: ({ members, line }, context) => [
    buildDraft(members, 'logger', context, line, (empty) => {
      empty.fill('timestamp', ['Timestamp']);
      empty.fill('description', ['RenderedMessage']);
      fillFromTemplate(empty, 'MessageTemplate', 'Properties.');
      empty.fill('detail', ['Exception']);
      empty.fill('node', ['Properties.MachineName', 'MachineName']);
      empty.fill('resource', ['Properties.SourceContext']);
      empty.fill('pid', ['Properties.ProcessId']);
    }),
  ],
};
